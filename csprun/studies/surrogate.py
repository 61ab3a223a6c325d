"""A Gaussian process over a space, which pools the noisy costs of neighbouring candidates."""

from collections.abc import Sequence
from itertools import product

import numpy as np

from csprun.studies.space import Point, Space

LENGTHS, SPREADS = (0.08, 0.2, 0.5, 1.2), (0.05, 0.2, 0.7, 2.0)  # tried for each fit; of a distance, and of log costs
OWN_SHARE = 0.01  # of the variance, which a candidate shares with no other


class Surrogate:
    """`costs` has a row of logarithms for each point, with a column for each problem, and NaN where it has not run."""

    def __init__(self, space: Space, points: Sequence[Point], costs: np.ndarray) -> None:
        self.space, self.known = space, self._coordinates(space, points)
        self.effects, noise = _effects(costs)
        squares, best = _squared_distances(self.known, self.known), -np.inf
        for length, spread in product(LENGTHS, SPREADS):
            covariance = _kernel(squares, length, spread) + np.diag(noise + OWN_SHARE * spread**2)
            lower = np.linalg.cholesky(covariance)
            likelihood = -0.5 * np.sum(np.linalg.solve(lower, self.effects) ** 2) - np.log(lower.diagonal()).sum()
            if likelihood > best:
                best, self.length, self.spread, chosen = likelihood, length, spread, covariance
        self._inverse = np.linalg.inv(chosen)
        self.estimates = self.effects - noise * (self._inverse @ self.effects)  # of the points' own effects

    @staticmethod
    def _coordinates(space: Space, points: Sequence[Point]) -> np.ndarray:
        """Two different choices are about as far apart as the ends of a range."""
        rows = []
        for point in points:
            rows.append(row := list[float]())
            for dimension, place, counts in zip(space.dimensions, point, space.active(point)):
                choices = [0.6 * counts * (k == dimension.choice(place)) for k in range(len(dimension.choices))]
                row += choices or [place if counts else 0.5]
        return np.array(rows)

    def promising(self, pool: Sequence[Point], count: int, draw: np.random.Generator) -> list[Point]:
        """Thompson sampling: each is the best of the pool under one draw from the posterior."""
        coordinates = self._coordinates(self.space, pool)
        across = _kernel(_squared_distances(coordinates, self.known), self.length, self.spread)
        among = _kernel(_squared_distances(coordinates, coordinates), self.length, self.spread)
        lower = np.linalg.cholesky(among - across @ self._inverse @ across.T + 1e-6 * np.eye(len(pool)))
        means, taken = across @ self._inverse @ self.effects, list[int]()
        for _ in range(min(count, len(pool))):
            drawn = means + lower @ draw.standard_normal(len(pool))
            drawn[taken] = np.inf
            taken.append(int(drawn.argmin()))
        return [pool[k] for k in taken]


def _effects(costs: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Each row's effect by least squares, beside one for each column; and the variance of that."""
    costs = costs[:, ~np.isnan(costs).all(axis=0)]
    rows, runs = np.zeros(len(costs)), (~np.isnan(costs)).sum(axis=1)
    for _ in range(30):
        columns = np.nanmean(costs - rows[:, None], axis=0)
        rows = np.nanmean(costs - columns, axis=1)
    freedom = runs.sum() - sum(costs.shape) + 1
    variance = np.nansum((costs - rows[:, None] - columns) ** 2) / freedom if freedom > 0 else 0.25
    return rows - rows.mean(), (variance + 1e-6) / runs


def _squared_distances(some: np.ndarray, others: np.ndarray) -> np.ndarray:
    return np.maximum((some**2).sum(axis=1)[:, None] + (others**2).sum(axis=1) - 2 * some @ others.T, 0)


def _kernel(squares: np.ndarray, length: float, spread: float) -> np.ndarray:
    """Matérn's, of order 3/2."""
    distances = np.sqrt(3 * squares) / length
    return spread**2 * (1 + distances) * np.exp(-distances)
