"""How loading, campaigns and reports grow with their input."""

import random
import tempfile
import time
from collections.abc import Iterator
from itertools import product
from pathlib import Path

from measuring import CSPRUN, corpus, generate, measure, show, solve

from csprun.results.row import COLUMNS
from csprun.results.spreadsheet import line_of


def instance(path: Path, array: str, constraint: str) -> Path:
    path.write_text(
        f'<instance format="XCSP3" type="CSP"><variables>{array}</variables>'
        f"<constraints>{constraint}</constraints></instance>"
    )
    return path


def loading(folder: Path) -> Iterator[list[str]]:
    cases = {"scen11": corpus() / "classic/rlfap/scen11.xml.lzma"}
    for size in 10_000, 100_000:
        slide = "<slide><list> x[] </list><intension> ne(%0,%1) </intension></slide>"
        cases[f"a chain of {size:,} variables"] = instance(
            folder / f"{size}.xml", f'<array id="x" size="[{size}]"> 0..9 </array>', slide
        )
    for size in 100_000, 1_000_000:
        tuples = "".join(
            f"({rank % 100},{rank // 100 % 100},{rank // 10_000 % 100},{rank // 10**6})"
            for rank in random.Random(0).sample(range(10**8), size)
        )
        table = f"<extension><list> x[] </list><supports>{tuples}</supports></extension>"
        cases[f"a table of {size:,} tuples"] = instance(
            folder / f"t{size}.xml", '<array id="x" size="[4]"> 0..99 </array>', table
        )
    del tuples, table
    for name, path in cases.items():
        row = min((solve(path, "--preset plain --node-limit 0") for _ in range(3)), key=lambda row: row["load_time"])
        yield [name, f"{row['load_time']:.2f}", f"{row['memory_mb']:.0f}"]


def timed(*arguments: object) -> tuple[float, float]:
    started = time.monotonic()
    megabytes = measure(*CSPRUN, *arguments).megabytes
    return time.monotonic() - started, megabytes


def campaigns(folder: Path) -> Iterator[list[str]]:
    tiny, config = generate(str(folder / "tiny"), "queens --size 4"), folder / "seeds.toml"
    config.write_text(f"seeds = {list(range(300))}\n[[config]]\n")
    seconds, _ = timed("batch", tiny, "--config", config, "--out", folder / "rows.csv")
    yield ["300 runs on 4 queens, one at a time", f"{1000 * seconds / 300:.0f} ms a run"]

    config.write_text(f"seeds = {list(range(1000))}\n[[config]]\nlast_conflict = {list(range(100))}\n")
    seconds, _ = timed("batch", tiny, "--config", config, "--out", folder / "none.csv", "--dry-run")
    yield ["planning and listing 100,000 runs", f"{seconds:.1f} s"]

    row, draw = solve(tiny), random.Random(0)
    with (folder / "many.csv").open("w") as file:
        file.write(line_of(COLUMNS))
        for number, rival in product(range(10_000), range(10)):
            spent = round(draw.expovariate(0.1), 6)
            row |= {
                "instance": f"f{number % 50}/i{number}",
                "family": f"f{number % 50}",
                "config": f"c{rival}",
                "time_limit": 20,
            }
            row |= {
                "time": min(spent, 20),
                "wall_time": min(spent, 20),
                "status": "SAT" if spent < 20 else "TIMEOUT",
                "nodes": int(1000 * spent),
            }
            file.write(line_of(row[column] for column in COLUMNS))
    for table in "summary", "instances", "ranking":
        yield [
            f"the {table} table of 100,000 rows",
            f"{timed('report', folder / 'many.csv', '--table', table)[0]:.1f} s",
        ]


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        show(["loading", "CPU (s)", "peak (MB)"], loading(Path(scratch)))
        show(["task", "wall time"], campaigns(Path(scratch)))
