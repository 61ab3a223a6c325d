"""Reads an experiment file at one size, and checks all of it before anything is fetched or run.

Nothing here imports pandas: every run is a fork of this process, and pays for its size.
"""

from collections import Counter
from collections.abc import Iterable, Sequence
from pathlib import Path

from csprun.config.settings import DEBUGGING, LIMITS
from csprun.errors import InputError, warn
from csprun.experiments import ALL_SIZES, SIZES
from csprun.experiments.claims import read_claim
from csprun.experiments.columns import TOP_KEYS, Column, Yours, read_columns
from csprun.experiments.files import Published, read_own, read_published
from csprun.experiments.generated import Generated, generate, read_generated
from csprun.experiments.keys import Keys, split
from csprun.experiments.scope import Known
from csprun.experiments.source import Source
from csprun.experiments.views import View, read_view
from csprun.runs.campaign_file import read_toml
from csprun.runs.jobs import Instance

FORMAT = 1
_TABLES = ("instances", "config", "table", "figure", "claim")
FOR_EVERY_RUN = (*LIMITS, *DEBUGGING)  # the other flags make the user's column


class Experiment:
    def __init__(self, source: Source) -> None:
        self.source = source
        path, size, flags = source.file, source.size, source.flags
        document, text = read_toml(path)
        everything = split(document, text, size, path, _TABLES)
        top, tables = everything[""][0], {kind: [keys for keys in everything[kind] if keys.exists] for kind in _TABLES}
        top.only(["format", "title", "reference", "about", "mean_seconds", *_TABLES, *TOP_KEYS])
        if not top.exists:
            raise top.error("sizes", f"the experiment has no size {size}")
        if top.get("format", int, FORMAT) != FORMAT:
            raise top.error("format", f"this csprun reads experiment files of format {FORMAT}")
        for kind in "instances", "config":
            if not tables[kind]:
                raise InputError(f"an experiment needs at least one [[{kind}]] table at the size {size}", path)
        self.path, self.size, self.title = path, size, top.get("title", str, path.stem)
        self.reference, self.about = top.get("reference", str, ""), top.get("about", str, "")
        self.mean_seconds: float | None = top.get("mean_seconds", float, None, 0)
        self.sources = _Sources(tables["instances"])
        if source.own is not None:
            self.sources.own = [each for each in self.sources.own if each.name in source.own]
        others = (split(document, text, other, path, _TABLES)["instances"] for other in ALL_SIZES if other != size)
        families = _families(self.sources, others)

        overrides = {key: value for key, value in flags.items() if key in FOR_EVERY_RUN}
        columns: dict[str, Column] = {}
        for keys in tables["config"]:
            for column in read_columns(top, keys, families, overrides):
                if columns.setdefault(column.name, column) is not column:
                    raise keys.error("name", f"another configuration is named {column.name!r}")
        known = Known(columns, families)
        if not tables["table"]:
            tables["table"] = [Keys({"group_by": "family"}, size, path, "the summary table", [])]
        self.views = [read_view(keys, known, kind == "figure") for kind in ("table", "figure") for keys in tables[kind]]
        _refuse_equal_names(self.views)
        self.claims = [read_claim(keys, known) for keys in tables["claim"]]

        yours = Yours({key: value for key, value in flags.items() if key not in FOR_EVERY_RUN})
        for view in self.views if yours.flags else ():
            view.add(yours)
        yours.settle_names(list(columns))
        self.columns, self.yours = [*columns.values(), *yours.columns], yours.columns

    def instances(self, out: Path, corpus: Sequence[Path], at_once: int) -> list[Instance]:
        """The smallest size downloads nothing, and makes do with what is at hand."""
        sources, found = self.sources, list(self.sources.own)
        for each in sources.published:
            found += (instances := each.instances(corpus, may_download=self.size != SIZES[0]))
            if not instances:
                wanted = each.archive.name if each.archive.about else each.archive.url
                warn(f"{each.family} is left out, since quick downloads nothing: `csprun download {wanted}` gets it")
        for instances in generate(sources.generated, out, at_once):
            found += instances
        if not found:
            raise InputError("no instance is at hand; download the sets, or choose --size full", self.path)
        for name, uses in Counter(each.name for each in found).items():
            if uses > 1:
                raise InputError(
                    f"{uses} instances are named {name!r}; give their tables different families", self.path
                )
        for scope in [view.scope for view in self.views] + [claim.scope for claim in self.claims]:
            scope.among(found)
        return found


class _Sources:
    def __init__(self, tables: Sequence[Keys]) -> None:
        self.own: list[Instance] = []
        self.published: list[Published] = []
        self.generated: list[Generated] = []
        for keys in tables:
            if "generate" in keys.values:
                self.generated += read_generated(keys)
            elif "set" in keys.values:
                self.published += read_published(keys)
            elif "path" in keys.values or "model" in keys.values:
                self.own += read_own(keys)
            else:
                keys.only(["generate", "set", "path", "model", "family"])
                raise keys.error(None, "say where they come from, with one of the keys generate, set, path and model")

    def counts(self) -> Counter[str]:
        """By family, as far as can be told without fetching."""
        counts = Counter(each.family for each in self.own)
        awaited: list[Published | Generated] = [*self.published, *self.generated]
        for each in awaited:
            counts[each.family] += each.count
        return counts


def _families(sources: _Sources, other_sizes: Iterable[list[Keys]]) -> list[str]:
    """Those of the other sizes too, so that a table may name a family that this size lacks."""
    names = list(sources.counts())
    for other in other_sizes:
        tables = [keys for keys in other if keys.exists]
        names += _Sources([keys for keys in tables if "generate" in keys.values or "set" in keys.values]).counts()
        names += [
            keys.get("family", str) for keys in tables if "generate" not in keys.values and "family" in keys.values
        ]
    return list(dict.fromkeys(names))


def _refuse_equal_names(views: Sequence[View]) -> None:
    taken = {(name, False) for name in ("claims", "rows", "reruns")}
    for view in views:
        if (file := (view.name.lower(), view.look is not None)) in taken or view.name.lower().startswith("rows-"):
            raise view.scope.keys.error("name", f"the name {view.name!r} is taken, so give this one another")
        taken.add(file)
