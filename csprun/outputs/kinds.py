"""The kinds of file that csprun writes, each with what tells a file of that kind by its start.

A results file and a plugin are of no kind here, so nothing replaces them.
"""

import re
from typing import NamedTuple


class Kind(NamedTuple):
    """A file of this kind may be replaced. With no `start`, only a file of the very same bytes may be."""

    name: str
    start: bytes | None  # a regular expression

    def begins(self, content: bytes) -> bool:
        return self.start is not None and re.match(self.start, content) is not None


_TEXT_TABLE = rb"(!!! (.+\n)+\n)*(.+\n)+\n(.+\n)+-{3,}(  -{3,})+\n"
_MARKDOWN_TABLE = rb"(> \*\*.*\n\n)*### .*\n\n\| .*\n\| --"
_LATEX_TABLE = rb"(%.*\n)*%.*Needs \\usepackage.*\n(?![\s\S]*\\documentclass)"
# Rows, answers, features and decisions name instances too, and are told by these columns.
_NO_DATA = rb"(?!(.*,)?[\s\"]*(?i:status|instance_sha256|decision)[\s\"]*[,\n])"
_CSV_TABLE = _NO_DATA + rb"(.*,)?(config|config_a|family|instance|choice|change|claim|verdict)(,.*)?(?<!\r)\n"

TABLE = Kind("a table", b"|".join([_TEXT_TABLE, _MARKDOWN_TABLE, _LATEX_TABLE, _CSV_TABLE]))
PICTURE = Kind("a picture", rb"\x89PNG|%PDF-|(<\?xml[^>]*>\s*)?(<!DOCTYPE svg[^>]*>\s*)?<svg")
PAGE = Kind("a page", rb'<!DOCTYPE html>\n<html lang="en">\s*<head>\s*<meta charset="utf-8">')
PROOF = Kind("a proof", rb"csprun-proof ")
TRACE = Kind("a trace", rb"node \d+ depth \d+: ")
FEATURES = Kind("features", rb"instance,family,instance_sha256[,\n]")
DECISIONS = Kind("decisions", rb"instance,decision,variable,")
ANSWERS = Kind("a Challenge's answers", rb"instance,model,data,status,objective\r?\n")
SCENARIO = Kind("a part of a scenario", rb"scenario_id: |@RELATION |This scenario was written by csprun")
INSTANCE = Kind("an instance", None)
MODEL = Kind("a saved model", rb'<instance format="XCSP3" type="C[SO]P">\n<variables>\n')
REGISTRATION = Kind(
    "a part of a solver's configuration", rb'\{\s*"id": "org\.csprun|#!/bin/sh\nexec .* csprun flatzinc'
)
AS_RUN = Kind("the record of an experiment", rb"# csprun ran this experiment")
INTERNAL = Kind("a file of csprun's own", rb"")  # in a folder that csprun has made, under a name that it has chosen
