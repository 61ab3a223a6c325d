"""A linear model that imitates another order. docs/learned.md goes from the recording to a verdict.

Train it with: python imitation.py decisions.csv
"""

import json
import sys
from pathlib import Path
from typing import Any

import numpy as np

import csprun

WEIGHTS = Path(__file__).with_name("weights.json")
USED = ["inverse_size", "future_degree", "weighted_degree_over_size", "failure_rate"]


class Imitation(csprun.VariableOrder):
    @classmethod
    def set_up_worker(cls) -> dict[str, float]:
        return json.loads(WEIGHTS.read_text())

    def __init__(self) -> None:
        self.features = self.state.features()
        self.weights = np.array([self.resources.get(name, 0.0) for name in self.features.of_variables])

    def score_all(self) -> Any:
        return self.features.variables() @ self.weights


def train(recording: str) -> None:
    """Logistic regression on the differences between the variable that was chosen and each of the others."""
    import pandas as pd
    from scipy.optimize import minimize

    rows = pd.read_csv(recording)
    chosen = rows[rows.chosen].set_index(["instance", "decision"])[USED]
    others = rows[~rows.chosen].set_index(["instance", "decision"])[USED]
    differences = (chosen.loc[others.index] - others.to_numpy()).to_numpy()
    scales = differences.std(axis=0) + 1e-9
    fit = minimize(lambda w: np.logaddexp(0, -differences / scales @ w).mean() + 1e-5 * w @ w, np.zeros(len(USED)))
    WEIGHTS.write_text(json.dumps({name: float(f"{weight:.3g}") for name, weight in zip(USED, fit.x / scales)}))


if __name__ == "__main__":
    train(sys.argv[1])
