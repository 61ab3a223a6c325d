"""`csprun explain`."""

from collections import Counter
from typing import Any

import click

from csprun import plugins
from csprun.cli.flags import given, search_flags
from csprun.cli.help import Command, complete_files
from csprun.config.resolution import resolve
from csprun.errors import InputError

_SAMPLE = 20_000  # nodes


def _lines(sites: dict[Any, str]) -> None:
    from csprun.plugins.compiler.sources import text_of

    for site, remark in sorted(sites.items(), key=lambda item: item[0][1:]):
        print(f"  {site.file}, line {site.line}, in {site.method}: {site.reason}{remark}")
        for line in text_of(site.file).splitlines()[site.line - 1 : site.line]:
            print(f"      {line.strip()}")


def _as_written(user: Any) -> None:
    from csprun.plugins.compiler.compiled import compile_class
    from csprun.plugins.compiler.library import NotBuilt
    from csprun.plugins.compiler.statements import RAISES

    try:
        translation = compile_class(user).translation
    except NotBuilt as error:
        print(f"{plugins.name_of(user)}: interpreted, since {error}")
        return
    slow = {site: "" for site in translation.sites if site.reason not in ("", RAISES)}
    whole = [name for name in translation.methods if all(site.method != name for site in slow)]
    verdicts = [f"{', '.join(whole)} compiled whole"] * bool(whole) + [
        "a call that reaches one of these lines is interpreted:"
    ] * bool(slow)
    print(f"{plugins.name_of(user)}: {'; '.join(verdicts) or 'it has no method that the search calls'}")
    _lines(slow)


def _as_run(instance: str, keys: dict[str, Any]) -> None:
    from csprun.solving.metering import Meter
    from csprun.solving.run import Run

    options = resolve(**keys)
    run = Run(options, "", instance, Meter(options.time_limit, options.memory_limit, alone=True))
    run.surrenders = Counter()
    result = run.execute_file()
    if result.error:
        raise result.error
    if not (run.assembly and run.assembly.host):
        raise InputError(f"the run ended with {result.status} before any plugin was called", instance)
    state = run.assembly.host.state
    calls = f"{state.compiled_calls:,} calls compiled and {state.interpreted_calls:,} interpreted"
    print(f"  On {result.instance}, in {result.nodes:,} nodes: {calls}.")
    _lines({site: f" (about {min(count, state.interpreted_calls):,} calls)" for site, count in run.surrenders.items()})


@search_flags("plain", but=["plugin", "interpret"])
@click.command("explain", cls=Command, examples=["csprun explain mine.py"])
@click.argument("file", metavar="PLUGIN.py", shell_complete=complete_files)
@click.argument("instance", required=False, shell_complete=complete_files)
def command(file: str, instance: str | None, **flags: Any) -> None:
    """Tell which lines of a plugin stay slow, and why.

    With an INSTANCE, each of its classes also searches that for a while, which shows what depends on the data.
    """
    keys = {"preset": "plain", "node_limit": _SAMPLE, "time_limit": 10, **given(flags), "plugin": file}
    for user in plugins.from_file(file):
        _as_written(user)
        name = plugins.name_of(user)
        if instance:
            roles = [option for option in plugins.options_of(user) if name not in str(keys.get(option, ""))]
            _as_run(instance, keys | dict.fromkeys(roles, name))
