"""What each paper calls a configuration, and which paper's preset some rows have."""

import re
from collections import Counter
from collections.abc import Callable, Collection, Mapping
from typing import Any, NamedTuple

from csprun.config.presets import OF_PAPERS, PRESETS
from csprun.config.settings import COUNTED_LIMITS, FIELDS, LIMITS
from csprun.report.comparison import Comparison

Record = Mapping[str, Any]
_OF_NO_PAPER = ("plugin", *LIMITS, *COUNTED_LIMITS)

_WEIGHTINGS = {"wipeout": "dom/wdeg", "h1": "H1", "h2": "H2", "h3": "H3", "fully-assigned": "fullyAssigned"}
_AGING = {"none": "", "20,2": "a"}
_FAILURE_BASED = {name: name.upper() for name in ("frb", "frba", "flb", "flba", "abs", "chs", "crbs")}
_FAILURE_BASED["dom/wdeg-cacd"] = "dom/wdeg ca.cd"
_SOLVERS = {"dom/deg": "mdd", "dom/ddeg": "mddd"}
_VALUE_ORDERS = {"rvo": "RVO", "rsvo": "RSVO", "mrvo": "mRVO", "mrsvo": "mRSVO", "full-lookahead": "real full"}
_LOOKAHEADS = {"none": "", "sac1": "+SAC1", "top-below-root": "+TOP"}
_BLAMES = {"old": "Old", "alls": "AllS", "lasts": "LastS", "var": "Var", "allc": "AllC", "head": "Head"}
_PROMISING = {
    **{"dom": "SDF", "deg": "max-static-degree", "ddeg": "max-forward-degree", "dom/ddeg": "domdeg"},
    **{"anti-dom": "LDF", "anti-deg": "min-static-degree", "anti-ddeg": "min-forward-degree"},
    "anti-dom/ddeg": "anti-domdeg",
}


def _conflict_driven(options: Record) -> str | None:
    if options["var"] != "dom/wdeg" or options["weighting"] not in _WEIGHTINGS or options["aging"] not in _AGING:
        return None
    return _AGING[options["aging"]] + _WEIGHTINGS[options["weighting"]]


def _failure_based(options: Record) -> str | None:
    order = re.sub("-(fbs|choco)$", "", options["var"])
    usual_values = ("lex", options["var"]) if order == "abs" else ("lex",)
    return _FAILURE_BASED.get(order) if options["val"] in usual_values else None


def _survivors_first(options: Record) -> str | None:
    lookahead = "none" if options["val"] in ("mrvo", "mrsvo") else options["lookahead"]
    if lookahead not in _LOOKAHEADS:
        return None
    values = "" if options["val"] == "lex" else f"+{_VALUE_ORDERS.get(options['val'], options['val'])}"
    return f"{_SOLVERS.get(options['var'], options['var'])}{values}{_LOOKAHEADS[lookahead]}"


class Paper(NamedTuple):
    """A configuration's name tells its `named` options. The options of `blocks` head the parts of a table."""

    name_of: Callable[[Record], str | None]
    named: Collection[str]
    blocks: Collection[str] = ()


PAPERS = {
    "paper-1": Paper(_conflict_driven, ("var", "weighting", "aging")),
    "paper-2": Paper(_failure_based, ("var", "val"), ("restarts", "last_conflict")),
    "paper-3": Paper(_survivors_first, ("var", "val", "lookahead")),
    "paper-4": Paper(lambda options: _BLAMES[options["blame"]], ("blame",), ("consistency",)),
    "paper-5": Paper(lambda options: _PROMISING.get(options["var"]), ("var",)),
}


def _own_label(block: Comparison, config: str, paper: Paper) -> str:
    """Without the words that the heading of its block has, so that it keeps one column in all the blocks."""
    values = [re.escape(str(block.options[config].get(key))) for key in paper.blocks]
    words = block.labels[config].split()
    kept = [word for word in words if not any(re.fullmatch(f"(.*[-=])?{value}", word) for value in values)]
    return " ".join(kept or words)


def names_in(block: Comparison, paper: Paper) -> dict[str, str]:
    """A configuration keeps its own label if it was renamed, or if the paper's name would hide how it differs."""
    unnamed = [key for key in FIELDS if key not in (*paper.named, *_OF_NO_PAPER)]
    rest = {config: repr([options.get(key) for key in unnamed]) for config, options in block.options.items() if options}
    usual = [options for options, times in Counter(rest.values()).most_common(1) if times > 1 or len(rest) == 1]
    theirs = {
        config: paper.name_of(block.options[config])
        for config in rest
        if rest[config] in usual and config not in block.renamed
    }
    names = {config: theirs.get(config) or _own_label(block, config, paper) for config in block.configs}
    uses = Counter(names.values())
    return {config: name if uses[name] == 1 else config for config, name in names.items()}


def paper_of(records: Collection[Record]) -> str | None:
    """That whose preset they all have, apart from what the paper itself varies."""
    for name in "paper-5", "paper-4", "paper-1", "paper-2", "paper-3":  # the third's preset is part of others'
        varied = (*PAPERS[name].named, *PAPERS[name].blocks)
        fixed = {key: value for key, value in PRESETS[OF_PAPERS[name]].options.items() if key not in varied}
        if all(fixed.items() <= record.items() for record in records):
            return name
    return None
