"""Small results files, and the tables that `report` makes of them."""

from csprun.results.spreadsheet import line_of

HEADER = ["instance", "config", "status", "time", "time_limit", "nodes", "checks"]

# The limit is 10. Both solve f/1 and g/1; only A solves f/2, only B solves f/3, and no one solves g/2.
RUNS = [
    ["f/1", "A", "SAT", 1.5, 10, 100, 1000],
    ["f/1", "B", "SAT", 2.25, 10, 40, 600],
    ["f/2", "A", "UNSAT", 8, 10, 900, 9000],
    ["f/2", "B", "TIMEOUT", 10.2, 10, 5000, 50000],
    ["f/3", "A", "MEMOUT", 3, 10, None, None],
    ["f/3", "B", "SAT", 4, 10, 70, 700],
    ["g/1", "A", "UNSAT", 0.5, 10, 1200, 3000],
    ["g/1", "B", "UNSAT", 0.75, 10, 20, 400],
    ["g/2", "A", "TIMEOUT", 10, 10, 1, 1],
    ["g/2", "B", "ERROR", None, 10, None, None],
]


def text_of(rows, header=HEADER):
    return "".join(map(line_of, [header, *rows]))


PLAIN = text_of(RUNS)

AWKWARD = ["=1+1", "007", "NA", "<b>x</b>", "a_b & 5% {c} #1 $x^2$ \\relax|[*]", "_first"]

AWKWARD_RUNS = text_of(
    [[name, config, "SAT", 1 + i, 10] for name in AWKWARD for i, config in enumerate(AWKWARD)], HEADER[:5]
)
