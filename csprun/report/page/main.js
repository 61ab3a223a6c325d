// Loads the libraries and the data, and draws the page again whenever the fragment changes.

const scriptOf = async id => URL.createObjectURL(new Blob([await unpacked(id)], { type: "text/javascript" }));
const [overview, { jQuery }] = await Promise.all([
  unpacked("overview-data").then(JSON.parse),
  scriptOf("table-library").then(source => import(source)),
]);
const DataTable = jQuery.fn.dataTable;
const choices = byId("choices").elements, filters = byId("filters").elements;
let view, drawnFor, plotted, plotting;

/** Plots are slow to load and to draw, so the reader gets the words and the tables first. */
async function readyToPlot() {
  await new Promise(painted => requestAnimationFrame(() => setTimeout(painted)));
  performance.mark("readable");
  await (plotting ??= scriptOf("plotly-library").then(src =>
    new Promise((onload, onerror) => document.head.append(make("script", { src, onload, onerror })))));
}

/** `options` are pairs of a value and its text. */
function offer(select, options, chosen) {
  select.replaceChildren(...options.map(([value, text]) => make("option", { value, selected: value === chosen }, text)));
}

function showControls() {
  const { block } = view, same = text => [text, text];
  byId("block-choice").hidden = overview.blocks.length < 2;
  offer(choices.block, overview.blocks.map(each => same(each.name)), block.name);
  offer(choices.metric, Object.entries(block.metrics).map(([name, metric]) => [name, metric.words]), view.metricName);
  offer(choices.baseline, block.configs.map(config => same(config.name)), view.name(view.baseline));
  offer(byId("rival"), view.shown.filter(c => c !== view.baseline).map(c => same(view.name(c))), block.configs[view.rival]?.name);
  offer(filters.family, [["", "any"], ...block.families.map(same)], block.families[view.family] ?? "");
  const met = new Set(block.runs.status), statuses = overview.statuses.filter((_, k) => met.has(k));
  offer(filters.status, [["", "anything"], ...["solved", "unsolved", ...statuses].map(same)], view.status);
  if (document.activeElement !== filters.instance) filters.instance.value = view.search;
  const focused = document.activeElement.type === "checkbox" && document.activeElement.value;
  byId("configs").replaceChildren(byId("configs").firstElementChild, ...block.configs.map(({ name, colour }, c) => make(
    "label", {}, make("input", { type: "checkbox", value: name, checked: view.shown.includes(c) }),
    make("span", { className: "swatch", style: `background: ${colour}` }), name,
  )));
  [...byId("configs").elements].find(box => box.value === focused)?.focus();
}

function say(id, text) {
  Object.assign(byId(id), { textContent: text, hidden: !text });
}

function showVerdicts() {
  const effects = view.metric.effects[view.baseline], all = view.block.instances.length.toLocaleString("en");
  const again = `csprun report --table effects --metric ${quoted(view.metricName)} --baseline ${quoted(view.name(view.baseline))}`;
  byId("sentences").replaceChildren(...(effects?.lines ?? []).filter(line => view.shown.includes(line.config)).map(line => make(
    "li", {}, make("span", { className: `verdict ${line.verdict}` }, line.verdict), line.sentence,
    line.caveats && make("details", {}, make("summary", {}, make("small", {}, "caveats")), make("small", {}, line.caveats)),
  )));
  say("method", effects?.method ?? (view.block.configs.length > 1 ? "" : "A verdict needs two configurations."));
  say("verdicts-outdated", !effects && view.block.configs.length > 1
    ? `The page has too many rows to hold a verdict for every choice. For this one, run: ${again}`
    : effects && view.filtered
      ? `These verdicts are for all ${all} instances, and do not follow the filters. For the filtered rows, download them and run: ${again}`
      : "");
  const changed = view.filtered || view.shown.length < view.block.configs.length || view.metricName !== overview.metric;
  say("further-outdated", changed || view.baseline !== view.block.baseline
    ? `These statistics are for all the rows, by ${view.block.metrics[overview.metric].words}. They do not follow the choices above.`
    : "");
}

async function show() {
  document.body.ariaBusy = true;
  const wanted = parameters();
  for (const name of ["run", "of", "all"]) wanted.delete(name);
  if (`${wanted}` !== drawnFor) {
    view = new View(overview);
    showControls();
    showVerdicts();
    const [some, all] = [view.instances, view.block.instances].map(list => list.length.toLocaleString("en"));
    byId("count").textContent = `${some} of ${all} instances, by ${view.metric.words}${view.metric.isTime ? " in seconds" : ""}.`;
    for (const showOne of [showTotals, showFamilies, showInstances]) showOne(DataTable, view);
    drawnFor = `${wanted}`;
  }
  await readyToPlot();
  if (plotted !== view) {
    plotted = view;
    showForest(view, view.metric.effects[view.baseline]);
    for (const showOne of [showCactus, showScatter, showProfile]) showOne(view);
  }
  await showRun(view);
  document.body.ariaBusy = null;
}

for (const select of document.querySelectorAll("select[name]")) select.onchange = () => choose({ [select.name]: select.value });
for (const form of document.querySelectorAll(".controls")) form.onsubmit = event => event.preventDefault();
let typing;
filters.instance.oninput = () => {
  clearTimeout(typing);
  typing = setTimeout(() => choose({ instance: filters.instance.value }), 200);
};
byId("rival").onchange = () => choose({ rival: byId("rival").value });
byId("configs").onchange = () => choose({ hide: [...byId("configs").elements].filter(box => !box.checked).map(box => box.value) });
byId("clear").onclick = () => choose({ family: "", instance: "", status: "", hide: [] });
byId("download").onclick = () => download(view);
byId("run").onclose = () => choose({ run: "", of: "" }, true);
addEventListener("hashchange", show);
await show();
for (const table of document.querySelectorAll("table.given")) {
  const paging = table.tBodies[0].rows.length > 2 * PAGE_LENGTH;
  new DataTable(table, {
    order: [], paging, info: paging, pageLength: PAGE_LENGTH, searching: false, autoWidth: false, layout: { topStart: null, topEnd: null },
  });
}
