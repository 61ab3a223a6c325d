"""A heuristic's decisions as a data set, from which a model can learn to imitate it."""

from collections.abc import Iterable

import numpy as np
import pandas as pd

from csprun.engine.observers.decisions import Decisions
from csprun.engine.observers.features import OF_VARIABLES
from csprun.engine.worker import Worker
from csprun.errors import InputError
from csprun.formats.building import Model
from csprun.model.network import Network
from csprun.presolve import Presolved
from csprun.solving.observers import RunObserver
from csprun.solving.run import Run, in_process

COLUMNS = ("instance", "decision", "variable", *OF_VARIABLES, "score", "chosen", "value")


class _Deciding(RunObserver):
    """It keeps the first decisions of a search, with the file's number of each of the search's variables."""

    def __init__(self, most: int) -> None:
        self.most = most
        self.decisions: Decisions | None = None

    def attach(self, worker: Worker, presolved: Presolved) -> None:
        self.decisions = Decisions(worker.engine, worker.components.variable_order(worker.options.var), self.most)
        self.numbers = np.sort(np.array(presolved.mapping.kept, int))


def record(
    networks: Network | Model | Iterable[Network | Model],
    preset: str = "plain",
    *,
    decisions: int = 1000,
    **options: object,
) -> pd.DataFrame:
    """A row for each future variable at each of the first `decisions` of each search. The options are `solve`'s.

    It has the variable's features and its `score` under the order `var`. One row of a decision is `chosen`, and has
    the `value`.
    """
    if type(decisions) is not int or decisions < 1:
        raise InputError(f"decisions must be a positive integer, not {decisions!r}")
    listed = [networks] if isinstance(networks, Network | Model | str) else networks
    frames = [frame for network in listed if len(frame := decisions_of(network, preset, decisions, options))]
    return pd.concat(frames, ignore_index=True) if frames else pd.DataFrame(columns=COLUMNS)


def decisions_of(given: Network | Model, preset: str, most: int, options: dict[str, object]) -> pd.DataFrame:
    network, resolved, meter = in_process(given, preset, options)
    observer = _Deciding(most)
    run = Run(resolved, preset, network.path, meter, [observer])
    if (result := run.execute(lambda: network)).error:
        raise result.error
    if not observer.decisions or not observer.decisions.kept:
        return pd.DataFrame(columns=COLUMNS)
    futures, features, scores, variables, values = zip(*observer.decisions.kept)
    frame = pd.DataFrame(np.concatenate(features), columns=OF_VARIABLES)
    frame["instance"], frame["variable"] = result.instance, np.concatenate(futures)
    frame["decision"] = decision = np.repeat(np.arange(len(futures)), list(map(len, futures)))
    frame["score"] = np.array([score for each in scores for score in each], float)
    frame["chosen"] = frame.variable == np.array(variables)[decision]
    frame["value"] = pd.Series(np.array(values)[decision], dtype="Int64").where(frame.chosen)
    frame["variable"] = observer.numbers[frame.variable]
    return frame[list(COLUMNS)]
