"""The list of strategies: how the flags edit it, and the typed form in which the engine takes it.

`--learning`, `--relaxation` and `--lns` each turn a *technique* on or off, which is short for listing its strategies.
"""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

from csprun.config import registry
from csprun.errors import Clash, InputError, unknown
from csprun.plugins import Source

if TYPE_CHECKING:
    from csprun.config.settings import Options

STRATEGY_OF = {"learning": "learning", "relaxation": "lp", "lns": "lns"}  # what each technique brings in
SAME = "same"  # a strategy's setting that is the run's own
ADD, REMOVE = "+", "-"


class StrategyConfig(NamedTuple):
    """One strategy, with nothing left to look up. `arguments` has its settings as they were listed."""

    name: str
    entry: registry.Entry
    arguments: Mapping[str, Any]
    var: str
    val: str
    restarts: str
    learns: bool
    share: float
    delay: float


def _choice(text: str, files: Sequence[Source] = ()) -> registry.Choice:
    return registry.choose("strategy", text, files)


def techniques_of(text: str, files: Sequence[Source] = ()) -> set[str]:
    """Those that must be on for a strategy."""
    entry, arguments, _ = _choice(text, files)
    needs = {
        "learning": arguments["resolver"] == "learning",
        "relaxation": entry.is_built_in("lp"),
        "lns": entry.is_built_in("lns"),
    }
    return {technique for technique, is_needed in needs.items() if is_needed}


def with_orders_of_the_run(listed: Iterable[str], flags: Mapping[str, object]) -> list[str]:
    """Where the flags have `var` or `val`, each strategy gives up its own order, and keeps the rest."""
    texts = []
    for text in listed:
        entry = _choice(text).entry
        settings = registry.settings_in(text.partition(":")[2], entry.parameters)
        for order in ("var", "val"):
            if order in flags:
                settings = [setting for setting in settings if not setting.startswith(f"{order}=")]
                if entry.parameters[order].default != SAME:
                    settings.append(f"{order}={SAME}")
        texts.append(f"{entry.name}:{','.join(settings)}".removesuffix(":"))
    return texts


def _edited(listed: Sequence[str], edits: Iterable[str]) -> list[str]:
    """A removal names one strategy in full, or all of a kind."""
    texts = list(listed)
    for edit in edits:
        sign, text = edit[0], edit[1:]
        if sign == ADD:
            texts.append(text)
            continue
        kept = [each for each in texts if text not in (each, each.partition(":")[0])]
        if kept == texts:
            raise unknown("strategy to take out", text, dict.fromkeys(texts))
        texts = kept
    if not texts:
        raise InputError("no strategy is left in the list")
    return texts


def settled(preset: Mapping[str, Any], flags: Mapping[str, Any]) -> dict[str, Any]:
    """The options `strategy`, `learning`, `relaxation` and `lns`, as the flags leave those of the preset."""
    given = flags.get("strategy", ())
    edits = [text for text in given if text.startswith((ADD, REMOVE))]
    own = [text for text in given if text not in edits]
    off = {technique for technique in STRATEGY_OF if flags.get(technique) == "none"}
    inherited = [text for text in preset.get("strategy", ()) if off.isdisjoint(techniques_of(text))]
    if not given:
        return {"strategy": () if "strategy" in flags else tuple(with_orders_of_the_run(inherited, flags))}

    listed = _edited(own or with_orders_of_the_run(inherited, flags) or ["tree"], edits)
    needed = {technique: text for text in listed for technique in techniques_of(text, flags.get("plugin", ()))}
    for technique in sorted(off & needed.keys()):
        raise Clash(f"--strategy {needed[technique]} cannot do with --{technique} none")
    techniques = {key: flags.get(key, "adaptive" if key in needed else "none") for key in STRATEGY_OF}
    return {"strategy": tuple(listed), **techniques}


def configured(text: str, options: "Options") -> StrategyConfig:
    """A strategy that learns has short runs of its own."""
    entry, arguments, _ = _choice(text, options.plugin)
    resolves_by_learning = arguments["resolver"] == "learning"
    usual = {"var": options.var, "val": options.val, "restarts": options.restarts}
    if resolves_by_learning:
        cutoff = options.choice("learning").arguments.get("cutoff", registry.LEARNING_CUTOFF)
        usual["restarts"] = f"luby:{cutoff}"
    var, val, restarts = (usual[key] if arguments[key] == SAME else arguments[key] for key in usual)
    learns = options.learns and (resolves_by_learning or options.learning == "clauses")
    return StrategyConfig(text, entry, arguments, var, val, restarts, learns, arguments["share"], arguments["delay"])


def strategies_of(options: "Options") -> list[StrategyConfig]:
    """Those that are listed and possible. Where the search restarts, a technique that has none brings its own."""
    listed = list(options.strategy or ["tree"])
    if options.restarts != "none":
        in_every_strategy = {"learning": options.learning == "clauses", "relaxation": options.relaxation == "lp"}
        served = {technique for text in listed for technique in techniques_of(text, options.plugin)}
        listed += [name for key, name in STRATEGY_OF.items() if key not in served and not in_every_strategy.get(key)]
    is_on = {"learning": options.learns, "relaxation": options.relaxes, "lns": options.lns != "none"}
    strategies, uses = [], Counter[str]()
    for text in listed:
        if all(is_on[technique] for technique in techniques_of(text, options.plugin)):
            uses[text] += 1
            name = text if uses[text] == 1 else f"{text} ({uses[text]})"
            strategies.append(configured(text, options)._replace(name=name))
    return strategies
