// The tables that follow the view. They only count and add up the cells that Python has chosen.

const PAGE_LENGTH = 25;
const liveTables = new Map();

/** `columns` have a title, a meaning, `key` to sort a row by, and `fill` to draw its cell. */
function showTable(DataTable, id, columns, rows) {
  liveTables.get(id)?.destroy();
  const headings = columns.map(column => make("th", { title: column.meaning }, column.title));
  byId(id).replaceChildren(make("thead", {}, make("tr", {}, ...headings)));
  const [sorted, direction] = [parameters().get(`sort-${id}`), parameters().get(`way-${id}`)];
  const first = columns.findIndex(column => column.title === sorted), paging = rows.length > PAGE_LENGTH;
  // The library asks for one page at a time, so that a long table costs no more than its sorting.
  const ajax = ({ draw, order: [order], start, length }, deliver) => {
    let ordered = rows;
    if (order) {
      const { key, title } = columns[order.column], sign = order.dir === "desc" ? -1 : 1;
      ordered = rows.map(row => [key(row), row]).sort((p, q) => sign * (p[0] - q[0])).map(pair => pair[1]);
      choose({ [`sort-${id}`]: title, [`way-${id}`]: order.dir }, true);
    } else if (draw > 1) choose({ [`sort-${id}`]: "", [`way-${id}`]: "" }, true);
    const data = ordered.slice(start, paging ? start + length : undefined).map(row => ({ row }));
    deliver({ draw, data, recordsTotal: rows.length, recordsFiltered: rows.length });
  };
  liveTables.set(id, new DataTable(byId(id), {
    serverSide: true, ajax, paging, info: paging, pageLength: PAGE_LENGTH, searching: false, autoWidth: false,
    orderMulti: false, order: first < 0 ? [] : [[first, direction === "desc" ? "desc" : "asc"]],
    layout: { topStart: null, topEnd: null }, language: { zeroRecords: "Nothing passes the filters." },
    columns: columns.map((column, k) => ({
      data: null, defaultContent: "", className: k ? "n" : "", createdCell: (cell, _, { row }) => column.fill(cell, row),
    })),
  }));
}

const bold = (text, best) => best ? make("b", {}, text) : text;

/** Solved, and the cost over the instances that any shown configuration solved. */
function tally(view, instances) {
  const totals = new Map(view.shown.map(c => [c, { solved: 0, cost: 0 }]));
  for (const i of instances) {
    if (!view.shown.some(c => view.solved(view.cell(i, c)))) continue;
    for (const [c, total] of totals) {
      total.solved += view.solved(view.cell(i, c));
      total.cost += view.cost(view.cell(i, c));
    }
  }
  return totals;
}

function showTotals(DataTable, view) {
  const totals = tally(view, view.instances), all = [...totals.values()], rivals = all.length > 1;
  const most = Math.max(...all.map(total => total.solved)), least = view.format(Math.min(...all.map(total => total.cost)));
  showTable(DataTable, "totals", [
    { title: "configuration", meaning: "In the campaign's order", key: c => c, fill: (cell, c) => cell.append(view.name(c)) },
    {
      title: "solved", meaning: "Instances whose median run is solved", key: c => totals.get(c).solved,
      fill: (cell, c) => cell.append(bold(`${totals.get(c).solved}`, rivals && totals.get(c).solved === most)),
    },
    {
      title: `total ${view.metric.words}`, key: c => totals.get(c).cost,
      meaning: "Over the instances that any of these solved. An unsolved run counts at its limit",
      fill: (cell, c) => { const text = view.format(totals.get(c).cost); cell.append(bold(text, rivals && text === least)); },
    },
  ], view.shown);
}

function showFamilies(DataTable, view) {
  const members = Map.groupBy(view.instances, i => view.block.family[i]);
  const totals = new Map([...members].map(([f, instances]) => [f, tally(view, instances)]));
  const rank = total => total.solved + 1 / (2 + total.cost), text = total => `${total.solved} (${view.format(total.cost)})`;
  showTable(DataTable, "families", [
    {
      title: "family", meaning: "In brackets, its instances", key: f => f,
      fill: (cell, f) => cell.append(`${view.block.families[f]} (${members.get(f).length})`),
    },
    ...view.shown.map(c => ({
      title: view.name(c), key: f => rank(totals.get(f).get(c)),
      meaning: `Instances solved, and in brackets the total ${view.metric.words} over those that any solved`,
      fill: (cell, f) => {
        const own = totals.get(f).get(c), best = [...totals.get(f).values()].reduce((p, q) => rank(q) > rank(p) ? q : p);
        cell.append(bold(text(own), view.shown.length > 1 && own.solved && text(own) === text(best)));
      },
    })),
  ], [...members.keys()].sort((p, q) => p - q));
}

/** Its class and its mark, by its status or its ratio to the baseline. */
function judge(view, run, base) {
  if (["WRONG", "ERROR"].includes(view.statusOf(run))) return ["faulty", ""];
  if (!view.solved(run)) return ["unsolved", ""];
  const ratio = view.drawn(run) / view.drawn(base);
  if (ratio < 0.5) return ratio < 0.1 ? ["lower2", "▼▼ "] : ["lower1", "▼ "];
  if (ratio > 2 && view.solved(base)) return ratio > 10 ? ["higher2", "▲▲ "] : ["higher1", "▲ "];
  return ["even", ""];
}

function showInstances(DataTable, view) {
  const fill = c => (cell, i) => {
    const run = view.cell(i, c), [kind, mark] = judge(view, run, view.cell(i, view.baseline));
    const costs = view.shown.map(other => view.cell(i, other)).filter(other => view.solved(other)).map(other => view.cost(other));
    const text = view.solved(run) ? view.format(view.cost(run)) : `${view.statusOf(run)} ${view.block.runs.objective[run]}`;
    const best = view.shown.length > 1 && view.solved(run) && text === view.format(Math.min(...costs));
    cell.classList.add(kind);
    cell.append(make("button", { title: view.statusOf(run), onclick: () => openRun(view, i, c) }, mark, bold(text, best)));
  };
  showTable(DataTable, "instances", [
    { title: "instance", meaning: "By name", key: i => i, fill: (cell, i) => cell.append(view.block.instances[i]) },
    ...view.shown.map(c => ({
      title: view.name(c), fill: fill(c),
      meaning: `The ${view.metric.words} of the median run${c === view.baseline ? ". This is the baseline" : ""}`,
      key: i => view.solved(view.cell(i, c)) ? view.cost(view.cell(i, c)) : Number.MAX_VALUE,
    })),
  ], view.instances);
}
