// The rows as their files have them: the runs behind one cell, and the download.

let unpackedRows;
const allRows = () => unpackedRows ??= unpacked("rows-data").then(JSON.parse);

const stored = (rows, name, place) => rows.columns[name]?.cells[rows.columns[name].codes[place]] ?? "";
/** Without the apostrophe that keeps a spreadsheet from running it. */
const cellOf = (rows, name, place) => stored(rows, name, place).replace(/^'(?='*[=+\-@])/, "");
const quoted = word => /^[\w@%+=:,./-]+$/.test(word) ? word : `'${word.replaceAll("'", `'"'"'`)}'`;

function openRun(view, i, c) {
  choose({ run: view.block.instances[i], of: view.name(c) });
}

function replayCommand(rows, place) {
  const file = rows.files[rows.file[place]], flags = ["instance", "config", "seed"];
  const words = flags.map(name => `--${name}=${quoted(cellOf(rows, name, place) || "0")}`);
  return ["csprun replay", quoted(file.startsWith("-") ? `./${file}` : file), ...words].join(" ");
}

function seedsTable(view, rows, runs) {
  const { place } = view.block.runs;
  const names = [...new Set(["time", view.metricName, "nodes", "failures", "work", "objective", "proved_bound", "memory_mb"])]
    .filter(name => runs.some(run => cellOf(rows, name, place[run])));
  const line = (tag, texts) => make("tr", {}, ...texts.map(text => make(tag, { className: "n" }, text)));
  const lines = runs.map(run => line("td", [
    cellOf(rows, "seed", place[run]) || "0", view.statusOf(run), ...names.map(name => cellOf(rows, name, place[run])),
  ]));
  const head = make("thead", {}, line("th", ["seed", "status", ...names]));
  return make("div", { className: "scroll" }, make("table", { className: "dataTable" }, head, make("tbody", {}, ...lines)));
}

function boundTraces(view, rows, runs) {
  return runs.map(run => view.block.runs.place[run]).filter(place => cellOf(rows, "bounds", place)).map(place => {
    const steps = cellOf(rows, "bounds", place).split(" ").map(step => step.split("|").map(Number));
    const x = steps.map(step => Math.max(step[0], 1e-3)), y = steps.map(step => step[2]);
    const end = Math.max(Number(cellOf(rows, "time", place)) || 0, x.at(-1));
    return { x: [...x, end], y: [...y, y.at(-1)], line: { shape: "hv" }, name: label(`seed ${cellOf(rows, "seed", place)}`) };
  });
}

async function showRun(view) {
  const given = parameters(), dialog = byId("run"), { instance, config, place } = view.block.runs;
  const i = view.block.instances.indexOf(given.get("run"));
  const c = view.block.configs.findIndex(each => each.name === given.get("of"));
  if (i < 0 || c < 0) return dialog.close();
  const rows = await allRows(), median = place[view.cell(i, c)];
  const runs = instance.map((_, run) => run).filter(run => instance[run] === i && config[run] === c);
  runs.sort((p, q) => cellOf(rows, "seed", place[p]) - cellOf(rows, "seed", place[q]));
  const each = (title, textOf, tag) => runs.filter(run => textOf(place[run])).flatMap(run => [
    make("h3", {}, runs.length > 1 ? `${title} of seed ${cellOf(rows, "seed", place[run])}` : title),
    make(tag, {}, textOf(place[run])),
  ]);
  const traces = boundTraces(view, rows, runs), bounds = make("div", { id: "bounds" });
  byId("run-title").textContent = `${view.block.instances[i]} under ${view.name(c)}`;
  for (const old of dialog.querySelectorAll("#bounds")) Plotly.purge(old);
  byId("run-body").replaceChildren(
    seedsTable(view, rows, runs),
    ...each("Message", at => cellOf(rows, "message", at), "p"),
    ...(traces.length ? [make("h3", {}, "Bounds over time"), bounds] : []),
    ...(cellOf(rows, "options", median) ? [
      make("h3", {}, `To run ${runs.length > 1 ? "the median seed" : "it"} again`), make("pre", {}, replayCommand(rows, median)),
    ] : []),
    ...each("Output", at => rows.output[at], "pre"),
  );
  if (!dialog.open) dialog.showModal();
  if (traces.length) draw(bounds, traces, { height: 280, xaxis: logarithmic("CPU time"), yaxis: axis("objective") });
}

async function download(view) {
  const rows = await allRows(), names = Object.keys(rows.columns), { instance, config, place } = view.block.runs;
  const field = text => /[",\n]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
  const fields = names.map(name => rows.columns[name].cells.map(field));
  const instances = new Set(view.instances), configs = new Set(view.shown);
  const lines = place.filter((_, run) => instances.has(instance[run]) && configs.has(config[run]))
    .map(at => `${names.map((name, k) => fields[k][rows.columns[name].codes[at]]).join(",")}\n`);
  const header = `${names.map(name => field(name.replace(/^(?=[=+\-@])/, "'"))).join(",")}\n`;
  const href = URL.createObjectURL(new Blob([header, ...lines], { type: "text/csv" }));
  make("a", { href, download: "rows.csv" }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}
