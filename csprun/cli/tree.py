"""`solve --tree`: runs any second configuration, and saves the picture."""

from pathlib import Path
from typing import Any

from csprun.config.presets import with_preset
from csprun.config.resolution import resolve
from csprun.config.settings import COUNTED_LIMITS, DEBUGGING, LIMITS, flag
from csprun.errors import InputError
from csprun.outputs import kinds
from csprun.outputs.writing import refuse_loss, save
from csprun.results.recording import first_difference
from csprun.solving.metering import Meter
from csprun.solving.run import Run
from csprun.solving.watching import Recorded
from csprun.studies.baselines import baseline_keys

FORMS = {".html": "html", ".htm": "html", ".svg": "svg", ".pdf": "pdf", ".png": "png"}


def _name(keys: dict[str, Any], other: dict[str, object]) -> str:
    """Its preset, and the flags that the other configuration does not share."""
    unnamed = {"preset", "plugin", "name", *LIMITS, *COUNTED_LIMITS, *DEBUGGING}
    words = [
        flag(key) if value is True else flag(f"no_{key}") if value is False else f"{flag(key)} {value}"
        for key, value in keys.items()
        if key not in unnamed and other.get(key) != value
    ]
    return str(keys.get("name") or " ".join([keys["preset"], *words]))


class Drawing:
    """Made before the run, so that a bad flag costs no search."""

    def __init__(self, path: Path, against: str | None, keys: dict[str, Any], file: str) -> None:
        if path.suffix.lower() not in FORMS:
            raise InputError("a tree is drawn as .html, .svg, .pdf or .png", path)
        self.kind = kinds.PAGE if FORMS[path.suffix.lower()] == "html" else kinds.PICTURE
        refuse_loss(path, self.kind)
        keys = with_preset(keys)
        self.observer = Recorded()
        self.path, self.file, self.names, self.other = path, file, [_name(keys, {})], None
        if against is not None:
            other = baseline_keys(against, keys)
            if "solver" in other:
                raise InputError("the tree of an outside solver cannot be drawn")
            self.names = [_name(keys, other), _name(other, keys)]
            self.other = resolve(**{key: value for key, value in other.items() if key not in ("name", "trace")})

    def save(self, run: Run) -> str | None:
        """Draw the run that `observer` has watched. With two searches, return a sentence on where they differ."""
        network, title = run.network, run.result.instance
        run.answers = None  # its memory is free for what follows
        if not self.observer.recording or not network:
            raise self._no_tree()
        recordings = [self.observer.recording]
        if self.other:
            meter = Meter(self.other.time_limit, self.other.memory_limit, alone=False, spent=network.load_time)
            second = Recorded()
            if error := Run(self.other, self.names[1], self.file, meter, [second]).execute(lambda: network).error:
                raise error
            if not second.recording:
                raise self._no_tree()
            recordings.append(second.recording)
        from csprun.report.search.picture import picture

        for recording, name in zip(recordings, self.names):
            recording.config = name
        save(self.path, self.kind, picture(title, recordings, FORMS[self.path.suffix.lower()]))
        return first_difference(*recordings)[1] if self.other else None

    def _no_tree(self) -> InputError:
        return InputError("there is no tree to draw, since the run was stopped before its search began", self.path)
