"""The instances that an experiment generates. They are kept in its folder, and made only once."""

import hashlib
import math
import multiprocessing
import os
import signal
import threading
from concurrent.futures import Future, ProcessPoolExecutor
from dataclasses import dataclass
from itertools import product
from pathlib import Path
from typing import Any, NamedTuple

from csprun.experiments.keys import REQUIRED, Keys
from csprun.generators.families import FAMILIES, instances
from csprun.outputs import kinds
from csprun.outputs.writing import save
from csprun.runs.jobs import Instance


class Recipe(NamedTuple):
    generator: str
    arguments: dict[str, Any]
    seed: int
    wanted: int
    satisfiable: bool

    @property
    def files(self) -> list[Path]:
        """Those that the generator reads."""
        return [value for value in self.arguments.values() if isinstance(value, Path)]

    def make(self, folder: Path) -> list[str]:
        """The files' names. The list of them is written last, and shows that all are there."""
        inputs = [file.read_bytes() for file in self.files]
        made = folder / f".{hashlib.sha256(repr((self, inputs)).encode()).hexdigest()[:16]}"
        if made.exists() and all((folder / name).exists() for name in made.read_text("utf-8").splitlines()):
            return made.read_text("utf-8").splitlines()
        names = []
        for name, text in instances(*self):
            save(folder / name, kinds.INSTANCE, text)
            names.append(name)
        save(made, kinds.INTERNAL, "\n".join(names))
        return names


@dataclass
class Generated:
    keys: Keys
    family: str
    recipe: Recipe

    @property
    def count(self) -> int:
        return self.recipe.wanted


def read_generated(keys: Keys) -> list[Generated]:
    """A list of values gives instances for each. The family's name may hold a parameter, as {tightness}."""
    generator = keys.word("generate", list(FAMILIES))
    family = FAMILIES[generator]
    keys.only(["generate", "family", *family.parameters, *(("count", "seed", "satisfiable") if family.random else ())])
    axes = {}
    for name, (kind, _, low, high, default) in family.parameters.items():
        values = keys.each(name, str if kind is Path else kind, low, math.inf if high is None else high)
        axes[name] = values or [keys.get(name, kind, REQUIRED if default is None else default)]
        if kind is Path:
            axes[name] = [keys.path.absolute().parent / value for value in values]
            for file in (file for file in axes[name] if not file.is_file()):
                raise keys.error(name, f"there is no file {file}")
    rest = keys.get("seed", int, 0, 0), keys.get("count", int, 1, 1, 10**6), keys.get("satisfiable", bool, False)
    found = []
    for point in product(*axes.values()):
        arguments = dict(zip(axes, point))
        found.append(Generated(keys, _family(keys, generator, arguments), Recipe(generator, arguments, *rest)))
    return found


def _family(keys: Keys, generator: str, arguments: dict[str, Any]) -> str:
    pattern = keys.get("family", str, generator)
    try:
        name = pattern.format(
            **{key: value.stem if isinstance(value, Path) else value for key, value in arguments.items()}
        )
    except (LookupError, ValueError, AttributeError, TypeError):
        raise keys.error("family", f"in braces it may only name one of {', '.join(arguments)}") from None
    return keys.file_name("family", name)


def _obey_the_parent() -> None:
    """It alone hears Ctrl-C, and the helper ends with it however that comes."""

    def wait() -> None:
        if parent := multiprocessing.parent_process():
            parent.join()
            os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    signal.signal(signal.SIGTERM, signal.SIG_DFL)
    threading.Thread(target=wait, daemon=True).start()


def generate(sources: list[Generated], out: Path, at_once: int) -> list[list[Instance]]:
    workers, forking = max(min(at_once, len(sources)), 1), multiprocessing.get_context("fork")
    with ProcessPoolExecutor(workers, forking, initializer=_obey_the_parent) as pool:
        try:
            pending = [pool.submit(each.recipe.make, out / "instances" / each.family) for each in sources]
            return [_collected(each, names, out.absolute()) for each, names in zip(sources, pending)]
        except BaseException:
            for child in multiprocessing.active_children():
                child.kill()
            raise


def _collected(source: Generated, pending: Future[list[str]], out: Path) -> list[Instance]:
    with source.keys.blame("generate"):
        files = [out / "instances" / source.family / name for name in pending.result()]
    return [Instance(f"{source.family}/{file.stem}", source.family, str(file)) for file in files]
