// The plots. A point names its instance, and a click on it opens the run.

const MOST_POINTS = 1500; // of one line, or of a scatter plot, before those that would overlap are left out

/** Plotly reads some tags in a label. */
const label = text => text.replace(/[&<>]/g, mark => ({ "&": "&amp;", "<": "&lt;", ">": "&gt;" })[mark]);
const axis = (title, more = {}) => ({ title: { text: label(title), standoff: 8 }, automargin: true, zeroline: false, ...more });
const logarithmic = title => axis(title, { type: "log", exponentformat: "SI", minorloglabels: "complete", nticks: 7 });

function draw(element, traces, layout, onClick) {
  const named = layout.showlegend === false ? [] : traces.filter(trace => trace.name);
  const longest = Math.max(0, ...named.map(trace => trace.name.length));
  const across = Math.max(1, Math.floor(element.clientWidth / (60 + 7 * longest)));
  const height = (layout.height ?? 360) + 20 * Math.ceil(named.length / across);
  element.style.height = `${height}px`;
  Plotly.react(element, traces, {
    margin: { l: 10, r: 10, t: 10, b: 10 }, font: { family: "system-ui, sans-serif" }, hovermode: "closest",
    legend: { orientation: "h", yref: "container", y: 0, yanchor: "bottom", itemclick: false, itemdoubleclick: false },
    ...layout, height,
  }, { responsive: true, displayModeBar: false, showTips: false });
  element.removeAllListeners("plotly_click");
  if (onClick) element.on("plotly_click", ({ points: [point] }) => point.customdata && onClick(...point.customdata));
}

/** `points` are [x, y, instance, text]. */
function series(view, c, points, more = {}) {
  const { name, colour, marker, dash } = view.block.configs[c];
  return {
    type: "scatter", mode: "lines+markers", name: label(name), hoverinfo: "text",
    x: points.map(point => point[0]), y: points.map(point => point[1]), customdata: points.map(point => [point[2], c]),
    text: points.map(point => `${label(view.block.instances[point[2]])}<br>${label(point[3])}`),
    marker: { color: colour, symbol: marker, size: 7, maxdisplayed: 40 }, ...more,
    line: { color: colour, dash, width: 1.6, ...more.line },
  };
}

/** Evenly, with the last. */
function thinned(items) {
  const step = Math.ceil(items.length / MOST_POINTS);
  return items.map((item, k) => [item, k]).filter(([, k]) => k % step === 0 || k === items.length - 1);
}

function showForest(view, effects) {
  const lines = (effects?.lines ?? []).filter(line => view.shown.includes(line.config) && line.ratio > 0);
  byId("forest").hidden = !lines.length;
  if (!lines.length) return;
  const traces = lines.map(({ config, ratio, low, high, sentence }, place) => {
    const { colour, marker } = view.block.configs[config];
    const above = Math.min(high ?? ratio, ratio * 50) - ratio, below = ratio - Math.max(low ?? ratio, ratio / 50);
    return {
      x: [ratio], y: [place], mode: "markers", marker: { color: colour, symbol: marker, size: 10 },
      error_x: { array: [above], arrayminus: [below], color: colour, width: 0, thickness: 2.5 },
      hoverinfo: "text", text: [label(sentence).replace(": it", ":<br>it")],
    };
  });
  const band = 1 + view.overview.margin, upright = { yref: "paper", y0: 0, y1: 1, layer: "below" };
  const short = name => label(name.length > 26 ? `${name.slice(0, 25)}…` : name);
  draw(byId("forest"), traces, {
    height: 80 + 34 * lines.length, showlegend: false,
    xaxis: logarithmic(`${view.metric.words} ÷ the baseline's`),
    yaxis: {
      tickvals: lines.map((_, place) => place), ticktext: lines.map(line => short(view.name(line.config))),
      range: [lines.length - 0.5, -0.5], automargin: true, zeroline: false, fixedrange: true,
    },
    shapes: [
      { type: "rect", x0: 1 / band, x1: band, fillcolor: "#e6e9ed", line: { width: 0 }, ...upright },
      { type: "line", x0: 1, x1: 1, line: { color: "#454c54", width: 1 }, ...upright },
    ],
  });
}

const solvedBy = (view, c) => view.instances.filter(i => view.solved(view.cell(i, c)));
const said = (view, i, c) => {
  const run = view.cell(i, c);
  return `${view.name(c)}: ${view.solved(run) ? view.format(view.cost(run)) : view.statusOf(run)}`;
};

function showCactus(view) {
  const traces = view.shown.map(c => {
    const rising = solvedBy(view, c).sort((i, j) => view.cost(view.cell(i, c)) - view.cost(view.cell(j, c)));
    return series(view, c, thinned(rising).map(([i, k]) => [k + 1, view.drawn(view.cell(i, c)), i, said(view, i, c)]));
  });
  const xaxis = axis(`instances solved, of ${view.instances.length}`, { rangemode: "tozero" });
  draw(byId("cactus"), traces, { xaxis, yaxis: logarithmic(view.metric.words) }, (i, c) => openRun(view, i, c));
}

function showProfile(view) {
  const best = new Float64Array(view.block.instances.length).fill(Infinity);
  for (const c of view.shown) for (const i of solvedBy(view, c)) best[i] = Math.min(best[i], view.drawn(view.cell(i, c)));
  const traces = view.shown.map(c => {
    const factor = i => view.drawn(view.cell(i, c)) / best[i], rising = solvedBy(view, c).sort((i, j) => factor(i) - factor(j));
    const points = thinned(rising).map(([i, k]) => [factor(i), (k + 1) / view.instances.length, i, said(view, i, c)]);
    return series(view, c, points, { line: { shape: "hv" } });
  });
  const layout = { xaxis: logarithmic("multiple of the best"), yaxis: axis("share solved", { range: [0, 1.03] }) };
  draw(byId("profile"), traces, layout, (i, c) => openRun(view, i, c));
}

function showScatter(view) {
  const { baseline, rival } = view, taken = new Set(), both = [], others = [];
  byId("scatter").parentElement.hidden = rival === undefined;
  if (rival === undefined) return;
  let [low, high] = [Infinity, 0];
  for (const i of view.instances) {
    const runs = [view.cell(i, baseline), view.cell(i, rival)], [x, y] = runs.map(run => view.drawn(run));
    [low, high] = [Math.min(low, x, y), Math.max(high, x, y)];
    const spot = `${Math.round(12 * Math.log10(x))} ${Math.round(12 * Math.log10(y))}`;
    if (view.instances.length > MOST_POINTS && taken.has(spot)) continue;
    taken.add(spot);
    (runs.every(run => view.solved(run)) ? both : others).push([x, y, i, `${said(view, i, baseline)}, ${said(view, i, rival)}`]);
  }
  const { colour, marker } = view.block.configs[rival];
  const points = (list, name, symbol) =>
    series(view, rival, list, { mode: "markers", name, marker: { color: colour, symbol, size: 8, opacity: 0.75 } });
  const ends = high ? [low / 1.5, high * 1.5] : [];
  draw(byId("scatter"), [
    { x: ends, y: ends, mode: "lines", line: { color: "#8c959f", width: 1 }, hoverinfo: "skip", showlegend: false },
    points(both, "both solved", marker), points(others, "unsolved, at its limit", `${marker}-open`),
  ], { xaxis: logarithmic(view.name(baseline)), yaxis: logarithmic(view.name(rival)) }, (i, c) => openRun(view, i, c));
}
