"""Every option of a run. A field's default is that of the `plain` preset."""

import math
import os
from collections.abc import Mapping
from dataclasses import dataclass, field, fields
from typing import Any

from csprun.errors import InputError, unknown
from csprun.options import registry
from csprun.options.presets import PRESETS
from csprun.options.registry import PAPER_1, PAPER_3, PAPER_4, Choice, Parameter


def _option(
    default: Any, meaning: str, values: Mapping[str, str] | None = None, kind: Any = None, source: str = ""
) -> Any:
    """`values` explains each word that the option takes."""
    return field(
        default=default,
        metadata={"meaning": meaning, "kind": kind or type(default), "source": source, "values": values or {}},
    )


# The options that are lists of numbers: each form's prefix, and what each of its numbers may be.
FORMS: dict[str, dict[str, dict[str, Parameter]]] = {
    "aging": {"": {"PERIOD": Parameter(1, 1), "FACTOR": Parameter(1.0, 1)}},
    "probing": {"": {"RUNS": Parameter(1, 1), "CUTOFF": Parameter(1, 1)}},
    "restarts": {
        "geometric:": {"BASE": Parameter(1.0, 1, 1e18), "FACTOR": Parameter(1.0, 1)},
        "luby:": {"BASE": Parameter(1.0, 1, 1e18)},
    },
}


@dataclass(frozen=True, repr=False, eq=False)
class Options:
    """Made by `resolve`, which checks them."""

    var: str = _option("dom/wdeg", "The variable order; anti-NAME is its opposite.")
    val: str = _option("lex", "The value order.")
    lookahead: str = _option(
        "none",
        "Full look-ahead at the top of the tree.",
        {
            "none": "nowhere",
            "sac1": "for the variable at the root",
            "top": "to break rvo's and rsvo's ties in the first ln(n) levels",
            "sac1+top": "both",
        },
        source=PAPER_3,
    )
    weighting: str = _option("wipeout", "How constraints gain weight.")
    aging: str = _option("none", "Divide every weight by FACTOR after each PERIOD backtracks.", source=PAPER_1)
    consistency: str = _option("ac", "What is enforced at the root and after each decision.")
    preprocess: str = _option("none", "A consistency for the root only.")
    blame: str = _option(
        "old",
        "What a strong consistency adds to the weights.",
        {
            "old": "nothing",
            "alls": "singleton: the culprit of every failed test gains 1",
            "lasts": "singleton: the culprit of the last test gains 1, if all of a variable's fail",
            "var": "singleton: a variable whose tests all fail gains 1",
            "allc": "relational: an emptied relation and its neighbours gain 1",
            "head": "relational: an emptied relation gains 1",
        },
        source=PAPER_4,
    )
    ac: str = _option(
        "bit",
        "How binary constraints are revised. The tree is the same.",
        {"bit": "a word of supports at a time", "ac3": "value by value, counting checks"},
    )
    table_filter: str = _option("ct", "How other tables are filtered.", {"ct": "Compact-Table", "str2": "STR2+"})
    revision: str = _option(
        "fifo",
        "Which variable leaves the queue next.",
        {
            "fifo": "the oldest",
            "dom": "the smallest domain",
            "dom/wdeg": "the smallest domain over weighted degree",
            "greedy": "a smallest domain among the first 16, which is the fastest",
        },
    )
    schedule: str = _option(
        "eager",
        "When a non-binary constraint is filtered.",
        {
            "eager": "as each of its variables leaves the queue",
            "lazy": "once the queue is empty, the cheaper ones first",
        },
    )
    branching: str = _option(
        "2way",
        "What follows when x=a fails.",
        {"2way": "propagate x≠a, and choose any variable", "dway": "try the next value of x"},
    )
    singletons: str = _option(
        "skip",
        "What becomes of a variable with one value.",
        {"skip": "it is past", "assign": "it is branched on; bt and fc always do this"},
    )
    restarts: str = _option("none", "The cutoffs of successive runs.")
    restart_on: str = _option(
        "backtracks",
        "What a cutoff counts.",
        {"backtracks": "decisions undone", "failures": "propagations that failed"},
    )
    last_conflict: int = _option(
        0, "Branch first on up to this many variables of the last conflicts.", source="Lecoutre et al. 2009"
    )
    last_conflict_variant: str = _option(
        "original",
        "Which form of last conflict.",
        {"original": "LC-k", "window": "Choco's: the last k failures, newest first"},
    )
    nogoods: bool = _option(False, "Record nogoods at restarts.", source="Lecoutre et al. 2007")
    probing: str = _option(
        "none", "Start with RUNS runs on random variables, each to CUTOFF.", source="Grimes and Wallace 2007"
    )
    freeze_weights: bool = _option(False, "Learn no more weights after probing.", source="Grimes and Wallace 2007")
    cliques: bool = _option(False, "Infer allDifferent from cliques of disequalities.")
    solution_guided: bool = _option(False, "When optimising, try a variable's value in the best solution first.")
    annotations: bool = _option(False, "Branch first on the variables of the file's decision annotation.")
    ties: str = _option(
        "lex", "Which of equally good variables is chosen.", {"lex": "the first", "random": "any, uniformly"}
    )
    seed: int = _option(0, "The source of all randomness.")
    time_limit: float | None = _option(None, "CPU seconds, loading included.", kind=float)
    backtrack_limit: int | None = _option(None, "Stop after this many backtracks.", kind=int)
    node_limit: int | None = _option(None, "Stop after this many nodes.", kind=int)
    memory_limit: float | None = _option(None, "Megabytes of resident memory.", kind=float)
    all: bool = _option(False, "Count every solution.")
    plugin: tuple[str, ...] = _option((), "A Python file with heuristics of your own.")

    def choice(self, option: str) -> Choice:
        return registry.choose(option, getattr(self, option), self.plugin)

    def arms(self) -> list[Choice]:
        """The variable orders that the bandit chooses among."""
        arms = [registry.choose("var", name, self.plugin) for name in self.choice("var").arguments["arms"].split(":")]
        if any(arm.entry.name == "bandit" for arm in arms):
            raise InputError("a bandit cannot be its own arm")
        return arms

    def numbers(self, option: str) -> list[Any]:
        """Those of an option in FORMS."""
        text = getattr(self, option)
        prefix, _, listed = text.rpartition(":")
        form, items = FORMS[option].get(prefix and f"{prefix}:"), listed.split(",")
        if form is None or len(items) != len(form):
            raise InputError(f"--{option} must be {' or '.join(spellings(option))}, not {text!r}")
        return [parameter.parse(f"--{option}'s {name}", item) for (name, parameter), item in zip(form.items(), items)]

    @property
    def enforced(self) -> set[str]:
        return {self.consistency.partition(":")[0], self.preprocess.partition(":")[0]}

    @property
    def relational(self) -> bool:
        return not self.enforced.isdisjoint(registry.RELATIONAL)


FIELDS = {option.name: option for option in fields(Options)}
LIMITS = ("time_limit", "memory_limit")


def flag(option: str) -> str:
    return f"--{option.replace('_', '-')}"


def spellings(option: str) -> list[str]:
    return ["none", *(prefix + ",".join(form) for prefix, form in FORMS[option].items())]


def resolve(preset: str = "default", **given: Any) -> Options:
    """A preset, with each given option changed. None leaves an option as the preset has it."""
    if not isinstance(preset, str) or preset not in PRESETS:
        raise unknown("preset", preset, PRESETS)
    values = dict(PRESETS[preset].options)
    values.update({name: _checked(name, value) for name, value in given.items() if value is not None})
    if values.get("consistency") in ("bt", "fc"):
        values["singletons"] = "assign"
    if values.get("val", "").partition(":")[0] in ("mrvo", "mrsvo"):
        if given.get("lookahead") not in (None, "sac1+top"):
            raise InputError(f"--val {values['val']} already means --lookahead sac1+top")
        values["lookahead"] = "sac1+top"
    options = Options(**values)
    _refuse_nonsense(options)
    return options


def cautions(options: Options) -> list[str]:
    """Options that are well defined, but that cannot change this run's tree."""
    var = options.choice("var")
    orders = options.arms() if var.entry.name == "bandit" else [var]
    weights_are_read = (
        options.plugin or options.revision == "dom/wdeg" or not options.enforced.isdisjoint(registry.SINGLETON)
    )
    weights_are_read = weights_are_read or any(order.arguments.get("degree") == "wdeg" for order in orders)
    idle = [
        name
        for name in ("weighting", "aging", "blame")
        if getattr(options, name) != FIELDS[name].default and not weights_are_read
    ]
    found = [f"{flag(name)} has no effect, since --var {options.var} does not read constraint weights" for name in idle]
    if var.entry.name == "bandit" and options.restarts == "none":
        found.append(f"without --restarts, the bandit plays only {orders[0].entry.name}")
    return found


def _checked(name: str, value: Any) -> Any:
    if name not in FIELDS:
        raise unknown("option", name, ["preset", *FIELDS])
    kind, words = FIELDS[name].metadata["kind"], FIELDS[name].metadata["values"]
    if kind is tuple:
        paths = value if isinstance(value, list | tuple) else [value]
        if all(isinstance(path, str | os.PathLike) for path in paths):
            return tuple(map(os.fspath, paths))
        raise InputError(f"{flag(name)} takes file names, not {value!r}")
    if kind is float and type(value) in (int, float) and 0 < value < math.inf:
        return float(value)
    if (
        kind is int
        and type(value) is int
        and (name == "seed" or 0 <= value < (10**6 if name == "last_conflict" else 2**62))
    ):
        return value
    if kind is bool and type(value) is bool:
        return value
    if kind is str and isinstance(value, str):
        value = "".join(value.split())
        if words and value not in words:
            raise unknown(flag(name), value, words)
        return value
    wanted = {
        float: "a positive number",
        int: "a whole number, not negative or huge",
        bool: "true or false",
        str: "text",
    }
    raise InputError(f"{flag(name)} must be {wanted[kind]}, not {value!r}")


def _refuse_nonsense(options: Options) -> None:
    choices: Mapping[str, Choice] = {option: options.choice(option) for option in registry.TABLES}
    if choices["var"].entry.name == "bandit":
        options.arms()
    for option in FORMS:
        if getattr(options, option) != "none":
            options.numbers(option)
    needed = registry.SINGLETON if options.blame in ("alls", "lasts", "var") else registry.RELATIONAL
    if options.blame != "old" and options.enforced.isdisjoint(needed):
        raise InputError(f"--blame {options.blame} needs one of the consistencies {', '.join(needed)}")
    if "top" in options.lookahead and choices["val"].entry.source != PAPER_3:
        raise InputError(f"--lookahead {options.lookahead} breaks the ties of --val rvo or rsvo, not of {options.val}")
    if options.ac == "ac3" and options.relational:
        raise InputError("--ac ac3 has no meaning with a relational consistency, which makes every constraint a table")
    if options.freeze_weights and options.probing == "none":
        raise InputError("--freeze-weights needs --probing")
