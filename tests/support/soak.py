"""Compares csprun with CP-SAT on medium instances, with each technique forced on early.

    python -m tests.support.soak FIRST_SEED COUNT JOBS

Each UNSAT and OPTIMUM is certified, and in one run of each instance every explanation is checked. It prints each fault, and a table of what was exercised. `make test` runs a few seeds, and `make soak` thousands.
"""

import random
import sys
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from contextlib import contextmanager
from unittest.mock import patch

import csprun
from csprun.engine.kernel import compaction
from csprun.engine.learning import clauses
from csprun.engine.lower import thresholds
from csprun.engine.portfolio import scheduler
from csprun.engine.relaxation.rounding import Rounding
from csprun.errors import warnings_to
from csprun.solving.parallel import forked
from csprun.solving.run import Run, in_process
from tests.support import proving
from tests.support.medium import Medium

SECONDS, GRACE = 0.25, 0.5  # the limit of a run in the soak, and by how much it may be passed
LEAST = {"proofs that used the relaxation": 100, "proofs that passed a reduction of the clauses": 100}  # in 1,000 seeds
RARE = (
    "Disjunctive",
    "Energy",
    "Connected",
    "Flow",
    "Knapsack",
    "Layered",
    "Load",
    "AllApart",
    "Presence",
    "Cycles",
    "Packing",
)
AUDITED = 20_000_000  # units of work
EARLY = {"restarts": "luby:8", "lns": "adaptive:cutoff=6"}
VARIED = [
    {"branching": "split"},
    {"branching": "split", "val": "random", "var": "random"},
    {"preset": "plain", "var": "vsids", "val": "phase"},
    {"preset": "plain", "var": "vsids:helpers=64", "lns": "none", "restarts": "none"},
    {"preset": "plain", "val": "lp", "relaxation": "lp", "learning": "none", "nogoods": True},
    {"relaxation": "lp"},
    {"relaxation": "lp", "var": "fractional", "backoff": False},
    {"relaxation": "lp", "rewriting": False, "shuffle": True},
    {"val": "max", "solution_guided": False, "last_conflict": 2},
    {"strategy": ["core"], "lns": "none", "relaxation": "none"},
    {"strategy": ["core", "tree", "lp"], "learning": "adaptive:cutoff=8"},
    {"strategy": ["shaving", "jump", "vsids", "lp"], "learning": "adaptive:cutoff=8"},
    {"substitution": True, "relaxation": "lp"},
    {"substitution": True, "shuffle": True},
    {"weighting": "all-wipeouts", "var": "dom/wdeg"},
    {"strategy": ["lns", "lns:engine=own,share=9", "vsids"], "learning": "adaptive:cutoff=8"},
    {"strategy": ["lns:resolver=learning", "jump:share=3", "tree"], "nogoods": True},
]
PARALLEL = [{}, {}, {"learning": "clauses"}, {"preset": "plain"}, {"preset": "plain", "nogoods": True, "lns": "none"}]


def configurations(seed):
    varied, stronger = (
        random.Random(seed).sample(VARIED, 2),
        {"learning": "clauses", "connectivity": True, "flows": True, "knapsacks": True},
    )
    return [EARLY | {"learning": "adaptive:cutoff=8"}, *(EARLY | stronger | each for each in varied)]


def on_several_cores(seed):
    draw = random.Random(seed)
    return EARLY | {"learning": "adaptive:cutoff=8", "cores": draw.choice([2, 3, 8])} | draw.choice(PARALLEL)


@contextmanager
def early():
    with (
        patch.multiple(scheduler, MOST_DELAY=0, LEAST_BUDGET=3_000_000),
        patch.object(forked, "LEAST_ROUND", 300_000),
        patch.object(compaction, "LEAST_SIZE", 0),
        patch.multiple(clauses, FIRST_SIZE=30, GROWTH=5),
        patch.object(thresholds, "CURRENT", thresholds.Thresholds(decomposed_packing=30, paired_boxes=7)),
    ):
        yield


def uncertified(text, options, result):
    """As --certify does, it makes the run again with a proof."""
    network = csprun.parse(text)
    with early():
        again, lines = proving.proved(network, **options)
    if (again.objective, again.nodes) != (result.objective, result.nodes):
        yield "the log has changed its tree"
    if fault := proving.fault_in_proof(network, again, lines):
        yield fault


def _refuse_a_death(warning):
    assert "lost its share" not in warning, warning


def solved(text, options):
    """The result, and the techniques that took part in it."""
    preset = (options := dict(options)).pop("preset", "default")
    network, resolved, meter = in_process(csprun.parse(text), preset, options | {"profile": True})
    with early(), warnings_to(_refuse_a_death):
        result = (run := Run(resolved, preset, "", meter)).execute(lambda: network)
    strategies = {name.partition(":")[0] for name, counts in (result.strategy_profile or {}).items() if counts["nodes"]}
    used = {f"used the strategy {name}" for name in strategies}
    used |= {"used the relaxation"} if "linear relaxation" in (profile := result.propagator_profile or {}) else set()
    used |= {
        f"were helped by {kind}"
        for kind in RARE
        if kind in profile and (profile[kind]["removals"] or profile[kind]["failures"])
    }
    if not run.worker:
        return result, {f"had {result.cores} workers"}
    if "linear relaxation" in profile and Rounding in map(type, run.worker.engine.relaxation.statement.origins):
        used.add("used rounding cuts")
    if result.clauses and run.worker.components.learning.clauses.reductions:
        used.add("passed a reduction of the clauses")
    return result, used | ({"had 1,000 conflicts"} if (result.failures or 0) >= 1000 else set())


def fault_of(instance, result, best, count):
    """`best` is the objective of a solution that is known, and `count` is their number, if they are being counted."""
    sign = 1 if instance.minimise else -1
    if result.status not in ("OPTIMUM", "SAT", "FEASIBLE", "LIMIT", "TIMEOUT"):
        return f"{result.status} {result.message}"
    if result.time_limit and result.cores == 1 and result.time > result.time_limit + GRACE:
        return f"it ran for {result.time} s"
    if result.solution and not instance.accepts(result.solution):
        return "CP-SAT rejects its solution"
    if count is not None and (result.solutions > count or (result.status == "SAT" and result.solutions < count)):
        return f"it counts {result.solutions} solutions, and CP-SAT {count}"
    if count is None and result.proved_bound is not None and sign * result.proved_bound > sign * best:
        return f"it proves {result.proved_bound}, and a solution has {best}"
    return None


def examine(seed, **limit):
    """Return the faults, and what was exercised."""
    instance, faults, table = Medium(seed), [], Counter()
    (best, proved), count = instance.best(), None
    for counting in False, True:
        if counting and (not proved or seed % 2 or (count := instance.count_at(best, 300)) is None):
            break
        text = instance.text(optimising=not counting)
        for options in configurations(seed) if counting else [*configurations(seed), on_several_cores(seed)]:
            try:
                result, used = solved(text, options | limit | {"seed": seed, "all": counting})
            except Exception as error:
                faults.append(f"seed {seed}, {options}: {error!r}")
                continue
            if fault := fault_of(instance, result, best, count):
                faults.append(f"seed {seed}, {options}: {fault}")
            if result.status == "OPTIMUM" and result.cores == 1:
                faults += [
                    f"seed {seed}, {options}: {fault}" for fault in uncertified(text, options | {"seed": seed}, result)
                ]
                table["optima that were certified"] += 1
            table["runs"] += 1
            if result.status in ("OPTIMUM", "SAT"):
                used |= {f"had {instance.width} domains", "read FlatZinc" if instance.is_flat else "read XCSP3"}
                table.update(["proofs", *(f"proofs that {each}" for each in used), *["proofs of a count"] * counting])
    with early():
        checked, fault = proving.audit(
            csprun.parse(instance.text(optimising=True)), work_limit=AUDITED, **configurations(seed)[1]
        )
    faults += [f"seed {seed}: {fault}"] * bool(fault)
    table["explanations that were checked"] += checked
    return faults, table + Counter({"instances": 1, "optima that CP-SAT proved": proved})


def examine_timed(seed):
    return examine(seed, time_limit=SECONDS)


def main(first, count, jobs):
    failed, totals = False, Counter()
    import csprun.engine.relaxation.highs  # noqa: F401 (no run should be charged for this)

    with ProcessPoolExecutor(jobs) as pool:
        for faults, table in pool.map(examine_timed, range(first, first + count), chunksize=4):
            print(*faults, sep="\n", end="\n" * bool(faults), flush=True)
            failed, totals = failed or bool(faults), totals + table
    print(*(f"{number:7,} {name}" for name, number in sorted(totals.items())), sep="\n")
    if scarce := [name for name, least in LEAST.items() if count >= 1000 and totals[name] < least]:
        print(f"too few {' and '.join(scarce)}")
    return int(failed or bool(scarce))


if __name__ == "__main__":
    sys.exit(main(*map(int, sys.argv[1:])))
