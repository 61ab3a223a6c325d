"""A short help and a full one in sections, with examples; and the words that a shell completes."""

from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from typing import Any

import click
from click.shell_completion import CompletionItem

from csprun.config.settings import FIELDS
from csprun.errors import InputError

# Each flag that is not named here is a command's own, and comes first.
SECTIONS = {
    "Running": "jobs retry shard scheduler expect censored keep-output dry-run yes",
    "Proofs": "certify keep-proofs proof-limit",
    "Choosing runs": "family instance where group-by per-family sample-seed",
    "Statistics": "metric baseline alpha margin unit shift by-family min-difference correction reruns",
    "Parameters and features": "parameter features aslib",
    "Appearance": "rename text-width font font-size style x-range y-range x-scale y-scale",
    "Heuristics": "preset strategy var val ties weighting aging last-conflict last-conflict-variant lookahead "
    "top-depth training annotations",
    "Your own heuristics": "plugin propagator interpret traceback",
    "Propagation": "consistency preprocess blame ac table-filter revision schedule cliques rewriting backoff "
    "presolve substitution cycles edge-finding connectivity flows knapsacks packing",
    "Branching, restarts and learning": "branching singletons restarts restart-on nogoods probing "
    "freeze-weights learning",
    "Optimisation": "solution-guided lns relaxation cuts",
    "Randomness": "seed shuffle",
    "Limits": "cores time-limit memory-limit node-limit backtrack-limit work-limit gap wall-limit flatten-limit",
    "Reading files": "data variant pycsp3 encoding",
}
_SECTION_OF = {f"--{flag}": title for title, flags in SECTIONS.items() for flag in flags.split()}
FEW = 12  # up to so many flags make one list
# Of the flags that are not a command's own, the short help has these. It lacks the rare ones of its own.
_COMMON = (
    "preset var val weighting restarts plugin metric baseline jobs cores seed "
    "time-limit backtrack-limit node-limit memory-limit"
)
_RARE = "all profile trace name budget"
_IN_SHORT = {f"--{flag}": flags is _COMMON for flags in (_COMMON, _RARE) for flag in flags.split()}


def _show_all(ctx: click.Context, _parameter: click.Parameter, wanted: bool) -> None:
    if wanted and not ctx.resilient_parsing:
        ctx.meta["help_all"] = True
        click.echo(ctx.get_help())
        ctx.exit()


_HELP_ALL = click.Option(
    ["--help-all"], is_flag=True, is_eager=True, expose_value=False, callback=_show_all, help="Show every flag."
)


def _takes_one_value(option: click.Parameter) -> bool:
    """A switch that has no opposite means the same however often it is given."""
    return (
        isinstance(option, click.Option) and not option.multiple and bool(option.secondary_opts or not option.is_flag)
    )


class Command(click.Command):
    """`for_several` tells one who has repeated a search flag what to do instead."""

    def __init__(self, *arguments: Any, examples: Sequence[str] = (), for_several: str = "", **more: Any) -> None:
        super().__init__(*arguments, **more)
        self.examples = examples
        self.for_several = for_several

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        """click itself would let the last of a repeated flag silently replace the others."""
        written = self.make_parser(ctx).parse_args(list(args))[2]
        for option, times in Counter(written).items():
            if times > 1 and _takes_one_value(option) and not ctx.resilient_parsing:
                advice = self.for_several if option.name in ("preset", *FIELDS) else ""
                cause = f"{option.opts[0]} is given {times} times, but {self.name} takes it once"
                raise InputError(f"{cause}; {advice}" if advice else cause)
        return super().parse_args(ctx, args)

    def get_params(self, ctx: click.Context) -> list[click.Parameter]:
        return [*super().get_params(ctx), *[_HELP_ALL] * (len(self.params) > FEW)]

    def format_help_text(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        with formatter.section("Examples" if len(self.examples) > 1 else "Example"):
            for line in self.examples:  # each on one line, so that it can be copied
                formatter.write(f"{'':{formatter.current_indent}}{line}\n")
        super().format_help_text(ctx, formatter)

    def format_options(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        options = [each for each in self.get_params(ctx) if isinstance(each, click.Option)]
        records = [(each.opts[0], record) for each in options if (record := each.get_help_record(ctx))]
        if len(self.params) > FEW and not ctx.meta.get("help_all"):
            with formatter.section("The main options"):
                shown = [record for flag, record in records if _IN_SHORT.get(flag, flag not in _SECTION_OF)]
                formatter.write_dl(shown, col_max=22)
            return
        sections: dict[str, list[tuple[str, str]]] = {title: [] for title in ("Options", *SECTIONS)}
        for flag, record in records:
            sections[_SECTION_OF.get(flag, "Options") if len(records) > FEW else "Options"].append(record)
        for title in filter(sections.__getitem__, sections):
            with formatter.section(title):
                formatter.write_dl(sections[title])


class Group(click.Group, Command):
    pass


def completing(words: Callable[[], Iterable[str]], or_files: bool = False) -> Callable[..., list[CompletionItem]]:
    """For a parameter's `shell_complete`."""

    def complete(_context: click.Context, _parameter: click.Parameter, start: str) -> list[CompletionItem]:
        found = [CompletionItem(word) for word in words() if word.startswith(start)]
        return found or [CompletionItem(start, type="file")] * or_files

    return complete


complete_files = completing(tuple, or_files=True)
