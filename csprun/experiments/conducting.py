"""An experiment from its instances to its published tables."""

from collections import Counter
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

from csprun.errors import overheard
from csprun.experiments import running
from csprun.experiments.copying import Copies
from csprun.experiments.experiment import Experiment
from csprun.runs.executing import Means

if TYPE_CHECKING:
    from csprun.experiments.outcome import Outcome


class Conducted(NamedTuple):
    """A shard has no outcome."""

    out: Path
    statuses: Counter[str]
    outcome: "Outcome | None"


def conduct(experiment: Experiment, out: Path, means: Means, corpus: Sequence[Path], forms: Sequence[str]) -> Conducted:
    """The page repeats the warnings about the instances and the tables."""
    out.mkdir(parents=True, exist_ok=True)
    with overheard() as on_instances:
        instances = [each.fixed() for each in experiment.instances(out, corpus, means.at_once)]
    earlier = running.earlier_runs(experiment, instances, out)
    copies = Copies(experiment, out)
    copies.make()
    statuses = running.run(experiment, instances, earlier, out, means)
    copies.add_what_plugins_read()
    if means.shard[1] > 1:
        return Conducted(out, statuses, None)
    from csprun.experiments.outcome import Outcome
    from csprun.experiments.publishing import publish

    with overheard() as on_tables:
        outcome = Outcome(experiment, instances, out)
    publish(outcome, out, forms or ("markdown", "latex"), [*on_instances, *on_tables])
    return Conducted(out, statuses, outcome)
