"""Each solver's defaults, as a whole process: CPU time and peak memory beside ACE, in the round of median ratio."""

import tempfile
from collections.abc import Iterator

from measuring import CSPRUN, ace, corpus, generate, measure, median_round, show

# The twelve instances of Balafoutis and Stergiou's Table 1.
RLFAP = """scen2-f25 scen3-f10 scen3-f11 scen11 scen11-f11 scen11-f10 scen11-f9 scen11-f8
graph8-f10 graph8-f11 graph14-f27 graph14-f28"""


def rows(folder: str) -> Iterator[list[str]]:
    instances = {name: corpus() / f"classic/rlfap/{name}.xml.lzma" for name in RLFAP.split()}
    totals = [0.0, 0.0]
    for name, instance in [*instances.items(), ("4 queens", generate(folder, "queens --size 4"))]:
        if name not in instances:
            yield ["all twelve", f"{totals[0]:.1f}", f"{totals[1]:.2f}", f"{totals[0] / totals[1]:.1f}", "", "", ""]
        rounds = [(ace(instance), measure(*CSPRUN, "solve", instance)) for _ in range(3 if name in instances else 15)]
        theirs, ours = median_round(rounds, lambda pair: pair[0].cpu / pair[1].cpu)
        assert ("s UNSATISFIABLE" in theirs.output) == (
            "s UNSATISFIABLE" in ours.output
        ) and "SATISFIABLE" in ours.output
        totals = [totals[0] + theirs.cpu, totals[1] + ours.cpu]
        times = f"{theirs.cpu:.1f}", f"{ours.cpu:.2f}", f"{theirs.cpu / ours.cpu:.1f}"
        yield [
            name,
            *times,
            f"{theirs.megabytes:.0f}",
            f"{ours.megabytes:.0f}",
            f"{theirs.megabytes / ours.megabytes:.1f}",
        ]


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        show(["instance", "ACE (s)", "csprun (s)", "ratio", "ACE (MB)", "csprun (MB)", "ratio"], rows(scratch))
