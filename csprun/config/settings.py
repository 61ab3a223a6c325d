"""Every option of a run. A field's default is that of the `plain` preset."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, fields, replace
from functools import cached_property
from pathlib import Path
from typing import Any

from csprun.config import registry
from csprun.config.registry import PAPER_1, PAPER_3, PAPER_4, Choice, Parameter
from csprun.config.strategies import StrategyConfig, strategies_of
from csprun.errors import InputError
from csprun.plugins import Source


def _option(
    default: object, meaning: str, values: Mapping[str, str] | None = None, kind: object = None, source: str = ""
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
    "training": {f"{unit}:": {"COUNT": Parameter(1, 0)} for unit in ("backtracks", "nodes", "assigned")},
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
            "top-below-root": "top, but not at the root, where all values usually tie and top does what sac1 does",
            "sac1+top": "both",
        },
        source=PAPER_3,
    )
    top_depth: float | None = _option(
        None, "The levels that top covers, in place of ln(n); under 1, that share of n.", kind=float, source=PAPER_3
    )
    training: str = _option("none", "Take the smallest value until this count is reached.", source=PAPER_3)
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
            "greedy": "a smallest domain among the first 32 that can prune, which is the fastest",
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
    branching: str = _option("2way", "The shape of a decision, and what follows when it fails.")
    singletons: str = _option(
        "skip",
        "What becomes of a variable with one value.",
        {"skip": "it is past", "assign": "it is branched on; bt and fc always do this"},
    )
    restarts: str = _option("none", "When to restart, as in luby:100 or geometric:10,1.5.")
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
    rewriting: bool = _option(False, "Give common expressions cheaper propagators, and share their helper variables.")
    presolve: bool = _option(False, "Recover the tables and the disjunctive resources that flattening has hidden.")
    substitution: bool = _option(
        False, "Remove the variables that are fixed, equal or affine, and merge duplicate constraints."
    )
    cycles: bool = _option(
        False, "Refute a positive cycle of inequalities in one step, where bounds would creep round it."
    )
    edge_finding: bool = _option(
        False, "Filter resources by edge-finding and the rules akin to it.", source="Vilím 2004 and 2011"
    )
    connectivity: bool = _option(
        False, "Filter circuits by their strongly connected components.", source="Francis and Stuckey 2014"
    )
    flows: bool = _option(False, "Filter each cardinality as a whole, by flow.", source="Régin 1996")
    knapsacks: bool = _option(
        False, "Filter equations, and the loads of bins, by the sums that can be reached.", source="Trick 2003"
    )
    packing: bool = _option(False, "Bound the number of bins that a packing needs.", source="Martello and Toth 1990")
    backoff: bool = _option(False, "Call the costly filtering rules less often while they find nothing.")
    learning: str = _option("none", "Whether failures are analysed into clauses.")
    relaxation: str = _option(
        "none",
        "Whether a linear relaxation bounds the objective and removes values.",
        {
            "none": "never",
            "lp": "in every run, at fewer nodes the longer it makes none fail",
            "adaptive": "in the turns of its own strategy, where there is an objective or a long sum",
        },
    )
    cuts: bool = _option(False, "Tighten the relaxation with cuts at the root.", source="Gomory 1963")
    strategy: tuple[str, ...] = _option(
        (), "A strategy of the portfolio. Repeat it for several. +NAME adds one to the list, and -NAME takes one out."
    )
    solution_guided: bool = _option(False, "When optimising, try a variable's value in the best solution first.")
    lns: str = _option("none", "When optimising, search around the best solution between restarts, in these variables.")
    annotations: bool = _option(
        False, "Branch first on the variables of the file's decision annotation, and try its warm start."
    )
    ties: str = _option(
        "lex", "Which of equally good variables is chosen.", {"lex": "the first", "random": "any, uniformly"}
    )
    shuffle: bool = _option(False, "Permute the variables and the constraints, by the seed.")
    seed: int = _option(0, "The source of all randomness.")
    cores: int = _option(1, "How many workers search at once, each in a process of its own.")
    time_limit: float | None = _option(
        None, "CPU seconds, loading included. With several cores, seconds on the clock.", kind=float
    )
    backtrack_limit: int | None = _option(None, "Stop after this many backtracks.", kind=int)
    node_limit: int | None = _option(None, "Stop after this many nodes.", kind=int)
    work_limit: int | None = _option(None, "Stop after this much work; 10⁹ takes a second or two.", kind=int)
    memory_limit: float | None = _option(None, "Megabytes of resident memory.", kind=float)
    gap: float | None = _option(
        None, "Stop once the objective is within this fraction of its proved bound, such as 0.01.", kind=float
    )
    all: bool = _option(False, "Count every solution.")
    plugin: tuple[Source, ...] = _option((), "A Python file with heuristics of your own.")
    propagator: tuple[str, ...] = _option((), "A plugin's propagator, whose constraints are added to the network.")
    interpret: bool = _option(False, "Do not compile plugins, so that a debugger can step through them.")
    traceback: bool = _option(False, "Print the whole traceback of a plugin's exception.")
    profile: bool = _option(False, "Count what each strategy and each kind of propagator does.")
    trace: str | None = _option(None, "Write each decision to this file, or with - to standard error.", kind=Path)

    def choice(self, option: str) -> Choice:
        return registry.choose(option, getattr(self, option), self.plugin)

    def is_built_in(self, option: str, name: str) -> bool:
        """Whether the option is that built-in, and not a plugin that shadows it."""
        return getattr(self, option).partition(":")[0] == name and not (
            self.plugin and self.choice(option).entry.plugin
        )

    def arms(self, bandit: Choice | None = None) -> list[Choice]:
        """The variable orders that the bandit chooses among."""
        names = (bandit or self.choice("var")).arguments["arms"].split(":")
        arms = [registry.choose("var", name, self.plugin) for name in names]
        if any(arm.entry.is_built_in("bandit") for arm in arms):
            raise InputError("a bandit cannot be its own arm")
        return arms

    def learning_arm(self, bandit: Choice | None = None) -> Choice | None:
        """The variable order that stands in for the bandit in the runs that learn."""
        name = (bandit or self.choice("var")).arguments["learning"]
        if name == "none":
            return None
        arm = self.stand_in("var", name)
        if arm.entry.is_built_in("bandit"):
            raise InputError("a bandit cannot be its own arm")
        return arm if self.learns else None

    def propagators(self) -> list[Choice]:
        return [registry.choose("propagator", name, self.plugin) for name in self.propagator]

    def users(self) -> list[type]:
        """The classes of the plugins that it chooses."""
        choices = [*self.variable_orders(), *self.value_orders()]
        choices += [*(self.choice(option) for option in ("weighting", "branching", "lns")), *self.propagators()]
        policies = [text for text in self.settings("restarts") if text.partition(":")[0] not in registry.RESTARTS]
        choices += [registry.choose("restarts", text, self.plugin) for text in policies]
        entries = [*(choice.entry for choice in choices), *(each.entry for each in self.strategies)]
        return [entry.plugin for entry in entries if entry.plugin]

    def otherwise(self, order: Choice) -> Choice:
        """The value order to which a built-in one leaves some choices."""
        return self.stand_in("val", order.arguments["otherwise"])

    def stand_in(self, option: str, text: str) -> Choice:
        """An order that another names. No plugin shadows a built-in there, so one can fall back on its namesake."""
        is_built_in = text.partition(":")[0].removeprefix("anti-") in registry.TABLES[option]
        return registry.choose(option, text, () if is_built_in else self.plugin)

    def _with_fallbacks(self, option: str, orders: list[Choice]) -> list[Choice]:
        """And those that they leave choices to, however indirectly."""
        found = []
        for order in orders:
            chain = [order]
            while True:
                user, arguments = chain[-1].entry.plugin, chain[-1].arguments
                text = getattr(user, "fall_back_on", None) if user else arguments.get("otherwise")
                if not isinstance(text, str) or (user and not self._names_a_plugin(option, text)):
                    break
                if (following := self.stand_in(option, text)) in chain:
                    raise InputError(f"{order.entry.name} falls back on itself")
                chain.append(following)
            found += chain
        return found

    def _names_a_plugin(self, option: str, text: str) -> bool:
        try:
            return bool(self.stand_in(option, text).entry.plugin) or "otherwise=" in text
        except InputError:  # the run says so, with the plugin's line
            return False

    def value_orders(self) -> list[Choice]:
        """Of all the strategies."""
        return self._with_fallbacks("val", [registry.choose("val", text, self.plugin) for text in self.settings("val")])

    def neighbourhoods(self) -> list[registry.Entry]:
        """The built-in ones that are chosen."""
        entry = self.choice("lns").entry
        has_all = self.lns.startswith(registry.JOINING) or not (entry.plugin or entry.home)
        return [each for each in (registry.NEIGHBOURHOODS.values() if has_all else [entry]) if each.home]

    def variable_orders(self) -> list[Choice]:
        """Of all the strategies, with a bandit's arms."""
        orders = [registry.choose("var", text, self.plugin) for text in self.settings("var")]
        for bandit in [order for order in orders if order.entry.is_built_in("bandit")]:
            orders += [*self.arms(bandit), *filter(None, [self.learning_arm(bandit)])]
        return self._with_fallbacks("var", orders)

    @cached_property
    def strategies(self) -> list[StrategyConfig]:
        return strategies_of(self)

    def with_strategies(self, strategies: list[StrategyConfig]) -> "Options":
        """For one worker of several. These stand in for the list that the options give."""
        own = replace(self)
        vars(own)["strategies"] = strategies
        return own

    def settings(self, option: str) -> list[str]:
        """The run's own `var`, `val` or `restarts`, and those of its strategies."""
        return list(dict.fromkeys(getattr(each, option) for each in (self, *self.strategies)))

    def by_name(self) -> dict[str, Any]:
        return {name: getattr(self, name) for name in FIELDS}

    @property
    def relaxes_from(self) -> int:
        """The work after which every strategy solves the relaxation."""
        if self.relaxation == "lp":
            return 0
        return 2**62 if any(each.entry.name == "lp" for each in self.strategies) else int(registry.RELAXATION_DELAY)

    def numbers(self, option: str) -> list[Any]:
        return numbers_in(option, getattr(self, option))

    @property
    def enforced(self) -> set[str]:
        return {self.consistency.partition(":")[0], self.preprocess.partition(":")[0]}

    @property
    def learns(self) -> bool:
        """`adaptive` does without clauses where they have no meaning."""
        return self.learning != "none" and self.consistency == "ac" and not self.is_built_in("branching", "dway")

    @property
    def relaxes(self) -> bool:
        """`adaptive` also does without the relaxation under a memory limit that HiGHS might not fit in."""
        roomy = self.relaxation == "lp" or (self.memory_limit or math.inf) >= 500
        return self.relaxation != "none" and self.consistency not in ("bt", "fc") and not self.relational and roomy

    def presolves_by(self, option: str) -> bool:
        """Whether that option's rules are on. A relational consistency could make no table of a recovered resource."""
        return bool(getattr(self, option)) and not (option == "presolve" and self.relational)

    @property
    def relational(self) -> bool:
        return not self.enforced.isdisjoint(registry.RELATIONAL)


FIELDS = {option.name: option for option in fields(Options)}
DEBUGGING = ("interpret", "traceback", "trace", "profile")  # they leave the tree as it is, and are not recorded
LIMITS = ("time_limit", "memory_limit")
COUNTED_LIMITS = ("node_limit", "backtrack_limit", "work_limit")
# MiniZinc has flags of its own for these names.
OF_MINIZINC = "seed", "cores", "time_limit", "all", "trace", "traceback", "profile"
HEURISTICS = (  # with no preset named, any of these starts from `plain`
    *("var", "val", "weighting", "aging", "blame", "probing", "freeze_weights", "restarts", "restart_on", "branching"),
    *("consistency", "preprocess", "lookahead", "top_depth", "training", "last_conflict", "last_conflict_variant"),
)


def numbers_in(option: str, text: str) -> list[Any]:
    """For an option in FORMS."""
    prefix, _, listed = text.rpartition(":")
    form, items = FORMS[option].get(prefix and f"{prefix}:"), listed.split(",")
    if form is None or len(items) != len(form):
        raise InputError(f"--{option} must be {' or '.join(spellings(option))}, not {text!r}")
    return [parameter.parse(f"--{option}'s {name}", item) for (name, parameter), item in zip(form.items(), items)]


def flag(option: str) -> str:
    return f"--{option.replace('_', '-')}"


def spellings(option: str) -> list[str]:
    return ["none", *(prefix + ",".join(form) for prefix, form in FORMS[option].items())]
