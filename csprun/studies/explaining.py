"""Tells which lines of a plugin stay slow, and why."""

from collections import Counter
from collections.abc import Iterator, Mapping
from typing import Any

from csprun import plugins
from csprun.config.resolution import resolve
from csprun.engine.worker import Worker
from csprun.errors import InputError
from csprun.plugins.compiler.code import Site
from csprun.plugins.compiler.compiled import compile_class
from csprun.plugins.compiler.library import NotBuilt
from csprun.plugins.compiler.sources import text_of
from csprun.plugins.compiler.statements import RAISES
from csprun.presolve import Presolved
from csprun.solving.metering import Meter
from csprun.solving.observers import RunObserver
from csprun.solving.run import Run

_SAMPLE = 20_000  # nodes


class _Fallbacks(RunObserver):
    """It counts the calls that fall back on the interpreter, by the line at which they do."""

    def __init__(self) -> None:
        self.counts = Counter[Site]()

    def attach(self, worker: Worker, presolved: Presolved) -> None:
        if worker.host:
            worker.host.state.fallbacks = self.counts


def _lines(sites: dict[Site, str]) -> Iterator[str]:
    for site, remark in sorted(sites.items(), key=lambda item: item[0][1:]):
        yield f"  {site.file}, line {site.line}, in {site.method}: {site.reason}{remark}"
        for line in text_of(site.file).splitlines()[site.line - 1 : site.line]:
            yield f"      {line.strip()}"


def _as_written(user: type[plugins.Heuristic]) -> Iterator[str]:
    try:
        translation = compile_class(user).translation
    except NotBuilt as error:
        yield f"{plugins.name_of(user)}: interpreted, since {error}"
        return
    slow = {site: "" for site in translation.sites if site.reason not in ("", RAISES)}
    whole = [name for name in translation.methods if all(site.method != name for site in slow)]
    verdicts = [f"{', '.join(whole)} compiled whole"] * bool(whole) + [
        "a call that reaches one of these lines is interpreted:"
    ] * bool(slow)
    yield f"{plugins.name_of(user)}: {'; '.join(verdicts) or 'it has no method that the search calls'}"
    yield from _lines(slow)


def _as_run(instance: str, keys: dict[str, Any]) -> Iterator[str]:
    options = resolve(**keys)
    fallbacks = _Fallbacks()
    run = Run(options, "", instance, Meter(options.time_limit, options.memory_limit, alone=True), [fallbacks])
    result = run.execute_file()
    if result.error:
        raise result.error
    if not (run.worker and run.worker.host):
        raise InputError(f"the run ended with {result.status} before any plugin was called", instance)
    state = run.worker.host.state
    calls = f"{state.compiled_calls:,} calls compiled and {state.interpreted_calls:,} interpreted"
    yield f"  On {result.instance}, in {result.nodes:,} nodes: {calls}."
    yield from _lines(
        {site: f" (about {min(count, state.interpreted_calls):,} calls)" for site, count in fallbacks.counts.items()}
    )


def explain(file: str, instance: str | None, flags: Mapping[str, object]) -> Iterator[str]:
    """With an instance, each of its classes also searches that for a while."""
    keys = {"preset": "plain", "node_limit": _SAMPLE, "time_limit": 10, **flags, "plugin": file}
    for user in plugins.from_file(file):
        yield from _as_written(user)
        name = plugins.name_of(user)
        if instance:
            roles = [option for option in plugins.options_of(user) if name not in str(keys.get(option, ""))]
            yield from _as_run(instance, keys | dict.fromkeys(roles, name))
