"""A page is made to be shared, so it leaves out the names of hosts, absolute paths and outside solvers' commands."""

import json
import re
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

import pandas as pd

from csprun.results.row import PLUGIN_FILES

_COLUMNS = ("host", "path", "plugin_paths", PLUGIN_FILES)
_NAMES = ("instance", "family", "config", "status")  # the page finds its rows by these
_FOLDERS = re.compile(r"""(?<![\w.</)\]}*])(?:file://|~)?/(?:[^\s/"',;:<>]+/)+""")  # of an absolute path


def _record(options: str) -> dict[str, object]:
    with suppress(ValueError, TypeError):
        return dict(json.loads(options))
    return {}


class Privacy:
    """A `private` page hides nothing."""

    def __init__(self, runs: pd.DataFrame, files: Sequence[Path], private: bool) -> None:
        self.private = private
        commands = [_record(text).get("command") for text in runs.options.unique()]
        hosts = {name for host in runs.host.unique() for name in (host, host.partition(".")[0]) if name}
        folders = {Path.home(), Path.cwd(), *(file.resolve().parent for file in files)}  # these may have blanks
        known = [re.escape(" ".join(map(str, words))) for words in commands if isinstance(words, list) and words[1:]]
        known += [rf"(?<![\w-]){re.escape(host)}(?![\w-])" for host in sorted(hosts, key=len, reverse=True)]
        self._known = re.compile("|".join(known) or "(?!)")
        self._folders = sorted((f"{folder}/" for folder in folders if folder.name), key=len, reverse=True)

    def text(self, text: str) -> str:
        """A path keeps its last part."""
        return text if self.private else self._without_folders(self._known.sub("[hidden]", text))

    def _without_folders(self, text: str) -> str:
        if "/" not in text:
            return text
        for folder in self._folders:
            text = text.replace(folder, "/hidden/")
        return _FOLDERS.sub("", text)

    def texts(self, texts: Sequence[str]) -> list[str]:
        return list(map(self.text, texts))

    def file(self, path: Path) -> str:
        return str(path) if self.private else path.name

    def shows(self, column: str) -> bool:
        return self.private or column not in _COLUMNS

    def cell(self, column: str, cell: str) -> str:
        if self.private or column in _NAMES:
            return cell
        if column == "options" and (record := _record(cell)).get("command"):
            cell = json.dumps(record | {"command": ["[hidden]"]})
        return self.text(cell) if column == "message" else self._without_folders(cell)
