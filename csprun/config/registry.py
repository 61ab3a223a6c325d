"""Names each heuristic and consistency once, with its parameters, a line of meaning and its source.

The flags, the campaign keys, `csprun list`, the manual's tables and the property tests all read this.
"""

import math
from collections.abc import Collection, Iterable, Mapping, Sequence
from functools import lru_cache
from typing import Any, NamedTuple

from csprun import plugins
from csprun.errors import InputError, unknown
from csprun.plugins.api import KINDS


class Parameter(NamedTuple):
    default: int | float | str
    low: float = 0
    high: float = 1e9
    choices: Sequence[str] = ()

    def parse(self, name: str, text: str) -> int | float | str:
        if isinstance(self.default, str):
            if self.choices and text not in self.choices:
                raise unknown(f"value of {name}", text, self.choices)
            return text
        try:
            value = type(self.default)(text)
        except ValueError:
            value = math.nan
        if not self.low <= value <= self.high:
            kind = "an integer" if isinstance(self.default, int) else "a number"
            limits = f" from {self.low:g} to {self.high:g}" if math.isfinite(self.high) else ""
            raise InputError(f"{name} must be {kind}{limits}, not {text!r}")
        return value


class Entry(NamedTuple):
    name: str
    meaning: str
    source: str = ""
    home: str = ""  # its class, below csprun.engine
    fixed: Mapping[str, Any] = {}  # arguments of that class that the name settles
    parameters: Mapping[str, Parameter] = {}
    learns: bool = False
    complete: bool = True  # of a strategy: whether it can be left to search alone
    plugin: type[plugins.Heuristic] | None = None

    def is_built_in(self, name: str) -> bool:
        return self.name == name and not self.plugin


class Choice(NamedTuple):
    """`anti-chs:alpha=0.1`, taken apart."""

    entry: Entry
    arguments: dict[str, Any]
    anti: bool = False


def _table(*entries: Entry) -> dict[str, Entry]:
    return {entry.name: entry for entry in entries}


PAPER_1 = "Balafoutis and Stergiou 2008"
PAPER_2 = "Li, Yin and Li 2021"
PAPER_3 = "Zhang and Epstein 2008"
PAPER_4 = "Woodward and Choueiry 2017"
PAPER_5 = "Beck, Prosser and Wallace 2003"
_WDEG = "Boussemart et al. 2004"
_GRIMES = "Grimes and Wallace 2007"
_CHOCO = "Choco 4.10.6"
_GODARD = "Godard, Laborie and Nuijten 2005"
_RNIC = "Woodward et al. 2011"

_TIES = {"ties": Parameter("random", choices=("random", "lex"))}
_ABS = {"gamma": Parameter(0.999, 0, 1), "delta": Parameter(0.2), "alpha": Parameter(8.0, 1), "probes": Parameter(200)}
_CHOCO_ABS = _ABS | {"probes": Parameter(10**9)}
_IBS = {"alpha": Parameter(8.0, 1), "ranges": Parameter(64, 1)}
_RATE = {"failures": Parameter(0.5), "assignments": Parameter(1.0, 1e-9)}
_CHS = {
    "alpha": Parameter(0.4, 0, 1),
    "least_alpha": Parameter(0.06, 0, 1),
    "step": Parameter(1e-6, 0, 1),
    "delta": Parameter(1e-4, 0, 1),
    "decay": Parameter(0.995, 0, 1),
}
_MDVO = {
    "alpha": Parameter("dom", choices=("dom", "dom/ddeg")),
    "operator": Parameter("sum", choices=("sum", "product")),
}
_CRBS = {"theta": Parameter(0.1), "aggregate": Parameter("sum", choices=("sum", "max"))}
_BANDIT = {
    "arms": Parameter("dom/wdeg:chs:frba:pick/dom:dom/wdeg-cacd"),
    "policy": Parameter("ucb1", choices=("ucb1", "moss")),
    "exploration": Parameter(8.0),
    "learning": Parameter("none"),
}
_APOAC = {
    "period": Parameter(100, 1),
    "beta": Parameter(0.05, 0, 1),
    "percentile": Parameter(70.0, 0, 100),
    "max_k": Parameter(0),
}
_VSIDS = {
    "decay": Parameter(0.95, 0.5, 1),
    "over_domain": Parameter(0, 0, 1),
    "helpers": Parameter(4, 0, 64),
    "alone": Parameter(0, 0, 1),
}
_TIE_RANGE = {"tie_range": Parameter(0.05)}
LNS_CUTOFF = 30
_LNS = {"cutoff": Parameter(LNS_CUTOFF, 1)}


def _heuristic(
    name: str, meaning: str, source: str, home: str, parameters: Any = None, learns: bool = False, **fixed: Any
) -> Entry:
    return Entry(name, meaning, source, f"heuristics.{home}", fixed, parameters or {}, learns)


def _learner(name: str, meaning: str, source: str, home: str, parameters: object = None, **fixed: object) -> Entry:
    return _heuristic(name, meaning, source, home, parameters, True, **fixed)


def _neighbourhood(name: str, meaning: str, source: str, home: str) -> Entry:
    return Entry(name, meaning, source, f"neighbourhoods.{home}", {}, _LNS)


def _strategy(
    name: str, meaning: str, home: str, complete: bool = True, own: Mapping[str, Parameter] = {}, **defaults: Any
) -> Entry:
    """It has the settings that all have, and its `own`. One that is `same` is the run's."""
    parameters = {
        **dict.fromkeys(["var", "val", "restarts"], Parameter("same")),
        "resolver": Parameter("backtracking", choices=("backtracking", "learning")),
        "share": Parameter(1.0, 1e-6, 1e6),
        "delay": Parameter(0.0, 0, 1e18),
        **own,
    }
    parameters |= {key: parameters[key]._replace(default=value) for key, value in defaults.items()}
    return Entry(name, meaning, "", f"portfolio.{home}", {}, parameters, complete=complete)


# fmt: off
VARIABLE_ORDERS = _table(
    _learner("dom/wdeg", "smallest domain size over weighted degree", _WDEG, "classic.DomainOverDegree", degree="wdeg"),
    _heuristic("lex", "declaration order", "", "classic.Static", order="lex"),
    _heuristic("random", "any future variable, uniformly", "", "classic.RandomVariable"),
    _heuristic("min-width", "a static order of least width", "Freuder 1982", "classic.Static", order="min-width"),
    _heuristic("min-bandwidth", "the static Cuthill-McKee order", "Zabih 1990",
               "classic.Static", order="min-bandwidth"),
    _heuristic("dom", "smallest domain", "Haralick and Elliott 1980", "classic.SmallestDomain"),
    _heuristic("deg", "most constraints", "Dechter and Meiri 1989", "classic.Degree", degree="deg"),
    _heuristic("ddeg", "most constraints with another future variable", "", "classic.Degree", degree="ddeg"),
    _learner("wdeg", "largest weighted degree", _WDEG, "classic.Degree", degree="wdeg"),
    _learner("wdeg-all", "wdeg over all of a variable's constraints", PAPER_3,
             "classic.WholeWeightedDegree", degree="wdeg", over_domain=False),
    _learner("dom/wdeg-all", "smallest domain size over wdeg-all", PAPER_3,
             "classic.WholeWeightedDegree", degree="wdeg", over_domain=True),
    _heuristic("dom/deg", "smallest domain size over degree", "Bessière and Régin 1996",
               "classic.DomainOverDegree", degree="deg"),
    _heuristic("dom/ddeg", "smallest domain size over dynamic degree", "Bessière and Régin 1996",
               "classic.DomainOverDegree", degree="ddeg"),
    _heuristic("dom+deg", "smallest domain, then largest degree", "Frost and Dechter 1995",
               "classic.DomainThenDegree", degree="deg"),
    _heuristic("dom+ddeg", "smallest domain, then largest dynamic degree", "Brélaz 1979",
               "classic.DomainThenDegree", degree="ddeg"),
    _heuristic("brelaz", "another name for dom+ddeg", "Brélaz 1979", "classic.DomainThenDegree", degree="ddeg"),
    _heuristic("bz3", "smallest domain, then most neighbours, tightest neighbour, most triangles", "Smith 1999",
               "classic.Bz3"),
    _heuristic("mdvo", "least alpha over a variable's neighbourhood", "Bessière, Chmeiss and Saïs 2001",
               "classic.Mdvo", _MDVO),
    _learner("frb", "largest failure rate over domain size", PAPER_2, "failure.FailureRate", _RATE, recent=False),
    _learner("frba", "frb, plus a bonus for a recent failure", PAPER_2, "failure.FailureRate", _RATE, recent=True),
    _learner("flb", "largest sum of 1 / failure length, over domain size", PAPER_2,
             "failure.FailureLength", recent=False),
    _learner("flba", "flb, times a bonus for a recent failure", PAPER_2, "failure.FailureLength", recent=True),
    *(_learner(f"{name}-fbs", f"{name} as its authors coded it", PAPER_2,
               f"failure.{home}", recent=name.endswith("a"), own_only=True)
      for name, home in zip(("frb", "frba", "flb", "flba"), ["FailureRate"] * 2 + ["FailureLength"] * 2)),
    _learner("abs", "largest activity over domain size", "Michel and Van Hentenryck 2012",
             "activity.MostActive", _ABS | _TIES),
    _learner("abs-choco", "abs, with Choco's unbounded sampling; use it with --val abs-choco", _CHOCO,
             "activity.MostActive", _CHOCO_ABS | _TIES, choco=True),
    _learner("ibs", "greatest impact on the search space", "Refalo 2004", "impact.GreatestImpact", _IBS | _TIES),
    _learner("chs", "largest conflict history score over domain size", "Habet and Terrioux 2019",
             "conflict.ConflictHistory", _CHS),
    _learner("chs-choco", "chs, with Choco's constants and its dating of conflicts", _CHOCO, "conflict.ConflictHistory",
             _CHS | {"step": Parameter(1e-5, 0, 1), "delta": Parameter(1e-3, 0, 1)}, lag=1),
    _learner("dom/wdeg-cacd", "dom/wdeg with gains by current arity and current domain", "Wattez et al. 2019",
             "conflict.RefinedWeights", {"offset": Parameter(0.0), "smoothing": Parameter(0.0)}),
    _learner("dom/wdeg-cacd-choco", "dom/wdeg-cacd, in which only variables with several values gain", _CHOCO,
             "conflict.ChocoRefinedWeights", offset=1, smoothing=1),
    _learner("crbs", "largest correlation with the other variables, over domain size", "Wang, Xia and Yap 2017",
             "correlation.Correlation", _CRBS),
    _learner("pick/dom", "most fruitful turns in failed propagations, over domain size",
             "Audemard, Lecoutre and Prud'homme 2023", "conflict.Picks", {"variant": Parameter(0, 0, 3)}),
    _learner("vsids", "most often in the analysis of recent failures", "Moskewicz et al. 2001",
             "conflict_activity.ConflictActivity", _VSIDS),
    _learner("vsids-bounds", "vsids, splitting a domain at the bound that the analysis last met", "",
             "conflict_activity.ConflictActivity", _VSIDS, splits=True),
    _learner("vsids-narrow", "vsids-bounds, but a variable of over 16,384 values comes after all the others", "",
             "conflict_activity.ConflictActivity", _VSIDS, splits=True, defers_wide=True),
    Entry("fractional", "the best pseudo-costs, among the variables that the relaxation leaves fractional",
          "Bénichou et al. 1971",
          "relaxation.fractional.Fractional", {}, _VSIDS, learns=True),
    _heuristic("annotation", "the search annotation of a MiniZinc model, then smallest domain", "",
               "annotation.Annotated"),
    _learner("bandit", "one of several orders for each restart, chosen by a bandit", "Wattez et al. 2020",
             "bandit.Bandit", _BANDIT),
)

VALUE_ORDERS = _table(
    _heuristic("lex", "smallest value", "", "value_order.Smallest"),
    _heuristic("max", "largest value", "", "value_order.Largest"),
    _heuristic("random", "any value, uniformly", "", "value_order.RandomValue"),
    _heuristic("rotate", "lex, max and random in turn, one for each restart", "ACE 2.6", "value_order.Rotating"),
    _heuristic("annotation", "the search annotation of a MiniZinc model, or else smallest value", "",
               "annotation.AnnotatedValue"),
    _learner("phase", "the value that a backjump took from it, or else another order's",
             "Pipatsrisawat and Darwiche 2007", "phases.SavedPhase", {"otherwise": Parameter("lex")}),
    _heuristic("bivs", "best bound on the objective after propagation", "Fages and Prud'homme 2017",
               "bound_impact.BoundImpact", {"values": Parameter(10, 2)}),
    Entry("lp", "nearest to the relaxation's solution where that has been solved, or else another order's", "",
          "relaxation.suggested.Suggested", {}, {"otherwise": Parameter("lex")}),
    _heuristic("min-conflicts", "fewest values removed by forward checking", "Frost and Dechter 1995",
               "lookahead.FewestRemoved", by="fc"),
    _heuristic("promise", "largest product of domain sizes after forward checking", "Geelen 1992",
               "lookahead.LargestProduct", by="fc"),
    _heuristic("full-lookahead", "fewest values removed by arc consistency", "Frost and Dechter 1995",
               "lookahead.FewestRemoved", by="ac"),
    _learner("abs", "least activity", "Michel and Van Hentenryck 2012", "activity.LeastActiveValue", _ABS),
    _learner("abs-choco", "any value from the least active one upwards", _CHOCO,
             "activity.ChocoActiveValue", _CHOCO_ABS),
    _learner("ibs", "least impact", "Refalo 2004", "impact.LeastImpactValue", _IBS),
    _learner("rvo", "removed least often", PAPER_3, "survivors.Survivors", _TIE_RANGE, relative=False),
    _learner("rsvo", "removed least often per challenge", PAPER_3, "survivors.Survivors", _TIE_RANGE, relative=True),
    _learner("mrvo", "rvo with --lookahead sac1+top", PAPER_3, "survivors.Survivors", _TIE_RANGE, relative=False),
    _learner("mrsvo", "rsvo with --lookahead sac1+top", PAPER_3, "survivors.Survivors", _TIE_RANGE, relative=True),
)

WEIGHTINGS = _table(
    _heuristic("wipeout", "the constraint that wipes a domain out gains 1", _WDEG, "weightings.Weighting"),
    _heuristic("h1", "each constraint responsible for a value of the wiped-out variable gains 1", PAPER_1,
               "weightings.Responsible", by_count=False, normalised=False),
    _heuristic("h2", "each gains the number of its values", PAPER_1,
               "weightings.Responsible", by_count=True, normalised=False),
    _heuristic("h3", "h2, over the initial domain size", PAPER_1,
               "weightings.Responsible", by_count=True, normalised=True),
    _heuristic("fully-assigned", "each constraint that removed a value in a failed propagation gains 1", PAPER_1,
               "weightings.FullyAssigned"),
    _heuristic("fully-assigned-variables", "wipeout, and each variable that lost a value in that propagation gains 1",
               PAPER_1, "weightings.FullyAssignedVariables"),
    _heuristic("all-wipeouts", "propagation goes on after a wipe-out, and each one gains 1", PAPER_1,
               "weightings.AllWipeouts"),
    _heuristic("wipeout-size", "a wipe-out gains the number of values that it removed", _GRIMES,
               "weightings.Deletions", every=False, by_size=True),
    _heuristic("alldel", "every revision that removes values gains 1", _GRIMES,
               "weightings.Deletions", every=True, by_size=False),
    _heuristic("alldel-size", "every revision gains the number of values that it removes", _GRIMES,
               "weightings.Deletions", every=True, by_size=True),
)

BRANCHINGS = _table(
    Entry("2way", "x=a, then propagate x≠a and choose any variable"),
    Entry("dway", "x=a, then the next value of x"),
    Entry("split", "halve the range of x, and start with the half that holds the value order's choice", "",
          "heuristics.splitting.Splitting"),
)

LEARNING_CUTOFF = 100
LEARNING = _table(
    Entry("none", "no run learns"),
    Entry("clauses", "every run learns a clause from each failure", "Ohrimenko, Stuckey and Codish 2009"),
    Entry("adaptive", "strategies that learn take turns with the others", "", "", {},
          {"cutoff": Parameter(LEARNING_CUTOFF, 1)}),
)

NEIGHBOURHOODS = _table(
    Entry("none", "no neighbourhood search"),
    Entry("adaptive", "all of those below that fit the network, each as often as it pays", "", "", {}, _LNS),
    _neighbourhood("random", "any variables", "Shaw 1998", "base.Neighbourhood"),
    _neighbourhood("block", "variables that are declared together", "", "alike.Block"),
    _neighbourhood("rows", "a few rows or columns, of all the arrays that have so many", "", "alike.Rows"),
    _neighbourhood("value", "variables with similar values", "", "alike.SimilarValue"),
    _neighbourhood("bins", "the variables that have one of a few values", "", "alike.Bins"),
    _neighbourhood("stretches", "the successors along a few stretches of a tour", "", "alike.Stretches"),
    _neighbourhood("constraints", "variables that share constraints", "", "spreading.Constrained"),
    _neighbourhood("propagation", "variables that narrow each other", "Perron, Shaw and Furnon 2004",
                   "spreading.Propagated"),
    _neighbourhood("cost", "the variables whose values cost most, and those around them", "Lombardi and Schaus 2014",
                   "spreading.Costly"),
    _neighbourhood("relaxation", "those on which the relaxation disagrees, or that have a low reduced cost",
                   "Danna, Rothberg and Le Pape 2005", "alike.Relaxed"),
    _neighbourhood("tasks", "any tasks, while the others keep their order but not their times", _GODARD,
                   "schedules.Tasks"),
    _neighbourhood("window", "the same, for the tasks of a window of time", _GODARD, "schedules.Window"),
    _neighbourhood("resources", "the same, for the tasks of a few resources", _GODARD, "schedules.Resources"),
)

RELAXATION_DELAY = 3e8
STRATEGIES = _table(
    _strategy("tree", "backtracking search with restarts", "tree.TreeSearch"),
    _strategy("learning", "the same, learning clauses", "tree.TreeSearch", resolver="learning", share=4.0, delay=2e7),
    _strategy("vsids", "learning, with VSIDS and saved phases", "tree.TreeSearch",
              var="vsids", val="phase", resolver="learning", share=3.0),
    _strategy("narrow", "learning that makes the choices between wide variables first", "tree.NarrowFirst",
              var="vsids-narrow:alone=1", resolver="learning", share=2.0),
    _strategy("annotation", "learning, with the search annotation of a MiniZinc model", "tree.Annotated",
              var="annotation", val="annotation", resolver="learning", share=2.0),
    _strategy("first", "learning from the smallest values, until there is a solution", "tree.FirstSolution",
              complete=False, var="vsids:alone=1", val="phase", resolver="learning", share=1.5),
    _strategy("greedy", "backtracking search, with the values that are best for the objective's bound", "tree.Greedy",
              var="pick/dom", val="bivs", share=0.33, delay=2e8),
    _strategy("core", "core-guided search, which raises the lower bound of a sum", "cores.CoreGuided",
              var="vsids-bounds", resolver="learning", share=0.5, delay=2e7),
    _strategy("lp", "tree search with the linear relaxation at every node", "relaxed.RelaxedSearch",
              complete=False, restarts="none", delay=1e7),
    _strategy("lns", "large neighbourhood search, of the kinds of --lns", "lns.NeighbourhoodSearch",
              complete=False, own={"engine": Parameter("shared", choices=("shared", "own"))}, share=2.0),
    _strategy("shaving", "probes the ends of each domain at the root, and learns from those that fail",
              "shaving.Shaving", complete=False, resolver="learning", delay=1e8),
    _strategy("jump", "local search on the weighted violations of the constraints", "local_search.LocalSearch",
              complete=False, var="vsids-bounds", resolver="learning", share=0.5, delay=5e7),
)

_RELATIONAL = "consistency.relational.Relational"
CONSISTENCIES = _table(
    Entry("ac", "arc consistency", "Sabin and Freuder 1994", "kernel.consistency.ArcConsistency"),
    Entry("bt", "check a constraint once it is fully assigned", "",
          "consistency.checking.Checking", {"forward": False}),
    Entry("fc", "filter a constraint's last unassigned variable", "Haralick and Elliott 1980",
          "consistency.checking.Checking", {"forward": True}),
    Entry("sac", "singleton arc consistency", "Debruyne and Bessière 1997",
          "consistency.singleton.Singleton", {"partition": False}),
    Entry("poac", "partition-one arc consistency, by POAC-1", "Bennaceur and Affane 2001",
          "consistency.singleton.Singleton", {"partition": True}),
    Entry("apoac", "POAC, cut short where it has learnt that it stops paying", "Balafrej et al. 2014",
          "consistency.singleton.AdaptivePoac", {}, _APOAC, learns=True),
    Entry("rnic", "relational neighbourhood inverse consistency, on the dual graph", _RNIC, _RELATIONAL),
    Entry("wrnic", "RNIC on a minimal dual graph", _RNIC, _RELATIONAL),
    Entry("trirnic", "RNIC on the triangulated dual graph", _RNIC, _RELATIONAL),
    Entry("wtrirnic", "RNIC on a triangulated minimal dual graph", _RNIC, _RELATIONAL),
    Entry("selrnic", "one of those four, chosen by the graphs' densities", _RNIC, _RELATIONAL),
)
# fmt: on

JOINING = "+"  # before the name of a neighbourhood that joins those of `adaptive`
RESTARTS = ("none", "geometric", "luby")
SINGLETON = ("sac", "poac", "apoac")
RELATIONAL = ("rnic", "wrnic", "trirnic", "wtrirnic", "selrnic")
TABLES = {
    "var": VARIABLE_ORDERS,
    "val": VALUE_ORDERS,
    "weighting": WEIGHTINGS,
    "branching": BRANCHINGS,
    "lns": NEIGHBOURHOODS,
    "learning": LEARNING,
    "strategy": STRATEGIES,
    "consistency": CONSISTENCIES,
    "preprocess": _table(
        Entry("none", "nothing more than --consistency"),
        *(entry for entry in CONSISTENCIES.values() if entry.name not in ("bt", "fc")),
    ),
}


def entries(option: str, users: Iterable[type[plugins.Heuristic]]) -> dict[str, Entry]:
    """The built-in names of an option, and those of users' heuristics, which shadow them."""
    table = dict(TABLES.get(option, {}))
    for user in users:
        name = plugins.name_of(user)
        if option not in KINDS or not issubclass(user, KINDS[option][0]):
            continue
        if option not in plugins.options_of(user) or (name in table and table[name].plugin is user):
            continue
        if (name in table and table[name].plugin) or name == "none" or (option == "restarts" and name in RESTARTS):
            raise InputError(f"the plugin {user.__name__} is named {name!r}, which is taken: give it another `name`")
        parameters = {key: Parameter(default, -math.inf, math.inf) for key, default in user.parameters.items()}
        meaning = (user.__doc__ or "").strip().partition("\n")[0]
        table[name] = Entry(name, meaning, "plugin", parameters=parameters, learns=True, plugin=user)
        if option == "lns":
            table[name] = table[name]._replace(parameters=_LNS | parameters)
        if option == "strategy":
            usual = _strategy(name, meaning, "plugged.Plugged", getattr(user, "complete", False), parameters)
            table[name] = usual._replace(source="plugin", plugin=user)
    return table


def shadowed(user: type[plugins.Heuristic]) -> list[str]:
    """The options in which a built-in has this plugin's name."""
    return [option for option in plugins.options_of(user) if plugins.name_of(user) in TABLES.get(option, ())]


def choose(option: str, text: str, files: Sequence[plugins.Source]) -> Choice:
    """Read `NAME` or `NAME:key=value,key=value`."""
    text = text.removeprefix(JOINING) if option == "lns" else text
    if not files and text.partition(":")[0] in TABLES.get(option, ()):
        return _built_in(option, text)
    return _chosen(option, text, files)


@lru_cache(maxsize=1024)
def _built_in(option: str, text: str) -> Choice:
    return _chosen(option, text, ())


def _chosen(option: str, text: str, files: Sequence[plugins.Source]) -> Choice:
    name, _, settings = (part.strip() for part in text.partition(":"))
    anti = option == "var" and name.startswith("anti-")
    name = name.removeprefix("anti-") if anti else name
    users = [user for file in files for user in plugins.defined_by(file)]
    table = entries(option, users)
    if name not in table:  # only now, since finding the entry points takes a while
        table = entries(option, [*users, *(user for user in plugins.installed() if not shadowed(user))])
    if name not in table:
        _refuse_value_of_another(option, name)
        raise unknown(f"--{option}", name, [*table, *RESTARTS] if option == "restarts" else table)
    entry = table[name]
    arguments = {**entry.fixed, **{key: parameter.default for key, parameter in entry.parameters.items()}}
    for setting in settings_in(settings, entry.parameters) if option == "strategy" else settings.split(","):
        if not setting:
            continue
        key, equals, value = (part.strip() for part in setting.partition("="))
        if not entry.parameters or not equals:
            raise InputError(f"{name} takes {'parameters as key=value' if entry.parameters else 'no parameters'}")
        if key not in entry.parameters:
            raise unknown(f"parameter of {name}", key, entry.parameters)
        arguments[key] = entry.parameters[key].parse(f"{name}'s {key}", value)
    return Choice(entry, arguments, anti)


def _refuse_value_of_another(option: str, name: str) -> None:
    """A paper calls them all heuristics."""
    homes = [other for other in ("var", "val", "weighting") if name.lower() in TABLES[other]]
    if homes and option in ("var", "val", "weighting") and option not in homes:
        raise InputError(f"unknown --{option} {name!r}; did you mean --{homes[0]} {name.lower()}?")


def settings_in(text: str, keys: Collection[str]) -> list[str]:
    """Those of a strategy, whose values may have commas of their own, as in `restarts=geometric:10,1.5,share=2`."""
    settings: list[str] = []
    for piece in filter(None, text.split(",")):
        if settings and piece.partition("=")[0] not in keys:
            settings[-1] += f",{piece}"
        else:
            settings.append(piece)
    return settings
