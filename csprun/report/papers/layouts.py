"""Each function lays one block out as a paper's table has it, from the cells of an ordinary table."""

from collections.abc import Mapping
from dataclasses import replace

from csprun.errors import InputError
from csprun.report import promise, ranking, tables
from csprun.report.comparison import Comparison
from csprun.report.method import Method
from csprun.report.table import Cell, Table, cells, count, names

Names = Mapping[str, str]  # the paper's, of each configuration


def _column(table: Table, heading: str) -> tuple[str, list[Cell]]:
    """The first whose heading begins so, with that heading."""
    place = next(place for place, name in enumerate(table.header) if name.startswith(heading))
    return table.header[place], [row[place] for row in table.rows]


def times_and_nodes(block: Comparison, named: Names, _method: Method) -> Table:
    """The first paper's tables: two lines for each instance, and the best cost in bold."""
    table = tables.instances(block)
    letter = "t" if block.metric.is_time else block.metric.words
    costs = [place for place, name in enumerate(table.header) if place and table.groups[name][1] != "nodes"]
    nodes = block.matrix("nodes").where(block.solved)
    rows = []
    for instance, row in zip(block.instances, table.rows):
        medians = [cell._replace(text=cell.text.partition(" [")[0]) for cell in row]
        if costs:
            rows.append([row[0], Cell(letter), *(medians[place] for place in costs)])
            rows.append([*names(["", "n"]), *cells(nodes.loc[instance], count)])
        else:
            rows.append([row[0], Cell("n"), *medians[1:]])
    notes = [f"{letter}: {block.metric.unit}. n: nodes." if costs else "n: nodes."]
    notes += [tables.SEEDS] if block.several_seeds else []
    notes += [tables.LOADING] if block.is_loading.any() else []
    return Table("Times and nodes", table.data, ["Instance", "", *named.values()], rows, notes=notes)


def solved_ast_tt(block: Comparison, named: Names, _method: Method) -> Table:
    """The second paper's Tables 1, 2 and 5."""
    table = tables.summary(block)
    rows = []
    for heading in "solved (", "ast", "tt", "solved rates":
        name, column = _column(table, heading)
        words = {"solved (": "#solved", "solved rates": "solvedRates"}.get(heading, name.replace(" ", ""))
        rows.append([Cell(words), *column[: len(named)]])
    notes = [
        f"#solved is of {len(block.instances):,} instances. ast: {block.metric.unit} over the instances that all "
        "solved. tt: over those that any solved. In brackets, how many those are.",
        *table.notes[1:],
    ]
    return Table("Instances solved, and their costs", table.data, ["", *named.values()], rows, notes=notes)


def problems(block: Comparison, named: Names, _method: Method) -> Table:
    """The second paper's Table 3."""
    table = tables.families(block)
    table.rows[-1][0] = Cell("Sum of bests")
    return replace(table, title="Problems", header=["Problems", *named.values()])


def pairs(block: Comparison, named: Names, method: Method) -> Table:
    """The second paper's Table 4: each rival beside the baseline, which is FRBA or else the last."""
    frba = [config for config in named if named[config] == "FRBA"]
    base = block.find(method.baseline, "") if method.baseline else [*named, *frba][-1]
    table = tables.pairwise(block)
    wins = {}
    for pair in table.data.itertuples():
        wins[pair.config_a, pair.config_b] = pair.wins_a
        wins[pair.config_b, pair.config_a] = pair.wins_b
    groups, row = {}, []
    for rival in (config for config in named if config != base):
        groups[named[rival]] = "", named[rival]
        groups[f"{named[base]} against {named[rival]}"] = "", named[base]
        row += cells([wins[rival, base], wins[base, rival]], count, max)
    if not row:
        raise InputError(f"there is no configuration to compare with {base}")
    notes = ["Families won: the better solves more, or as many at less cost. Ties are left out."]
    return Table(table.title, table.data, list(groups), [row], notes=notes, groups=groups)


def reductions(block: Comparison, named: Names, method: Method) -> Table:
    """The third paper's tables. The baseline is the lexical value order, or else the first."""
    lexical = [config for config in named if block.options[config].get("val") == "lex"]
    base = block.find(method.baseline, "") if method.baseline else [*lexical, *named][0]
    table = tables.reduction(block, base)
    rows = [[Cell(named[config]), *row[1:3]] for config, row in zip(named, table.rows) if config != base]
    caption = f"{named[base]} averaged {count(table.data.mean_checks[base])} checks/problem"
    if len(block.families) == 1:
        caption = f"{block.families[0]}: {caption}"
    if not rows:
        raise InputError(f"there is no configuration to compare with {base}")
    header = ["Solver", "Checks", "CPU time" if block.metric.is_time else block.metric.words]
    return Table("% Reduction", table.data, header, rows, notes=table.notes, captions={0: caption})


def completions(block: Comparison, named: Names, _method: Method) -> Table:
    """The fourth paper's Tables 2 to 7: all the benchmarks together, and then each."""
    table = tables.completions(block)
    words = {"completions": "Completion", "ΣCPU": "ΣCPU sec.", "average nodes": "Average NV", "overall": "Overall"}
    rows: list[list[Cell]] = []
    for family, measure, *figures in table.rows[-table.totals :] + table.rows[: -table.totals]:
        name, bracket, instances = measure.text.partition(" (")
        benchmark = family.text if rows else words[family.text]
        rows.append([*names([benchmark, f"{words.get(name, name)}{bracket}{instances}"]), *figures])
    header, rules = ["Benchmark", "", *named.values()], range(table.totals, len(rows), table.totals)
    return Table("Completions", table.data, header, rows, notes=table.notes, breaks=rules)


def rankings(block: Comparison, named: Names, method: Method) -> Table:
    """The fourth paper's Table 1."""
    table = ranking.ranking(block, method.min_difference, method.alpha, method.correction, named)
    benchmark = block.families[0] if len(block.families) == 1 else "All benchmarks, put together"
    row = names([f"{benchmark} ({len(block.instances):,})", table.notes[0]])
    return Table("Rankings", table.data, ["Benchmark", "Ranking"], [row], notes=table.notes[1:2])


def promise_by_tightness(block: Comparison, named: Names, _method: Method) -> Table:
    """The fifth paper has no table. This one has the points of its Figures 2, 3 and 4."""
    data = promise.measures(block)
    across, ticks = promise.ticks(block.families)
    figures = {
        "Mean promise": ("promise", "{:.2g}".format, max),
        "Mean search cost": ("search_cost", count, min),
        "R² of promise and 1 / search cost": ("r_squared", promise.share, None),
    }
    rows: list[list[Cell]] = []
    captions = {}
    for caption, (column, show, best) in figures.items():
        orders = {**named, promise.EVERY: promise.EVERY} if column == "r_squared" else named
        values = data.pivot(index="config", columns="family", values=column).reindex(orders, columns=block.families)
        captions[len(rows)] = caption
        rows += map(list, zip(names(orders.values()), *(cells(values[family], show, best) for family in values)))
    return Table(f"Promise and search cost, by {across}", data, ["Heuristic", *ticks], rows, captions=captions)
