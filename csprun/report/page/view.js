// The view: what the reader has chosen, as the URL's fragment holds it, and the runs that this leaves.

const byId = id => document.getElementById(id);

/** An element. Strings among its children are text, never markup. */
function make(tag, properties = {}, ...children) {
  const element = Object.assign(document.createElement(tag), properties);
  element.append(...children);
  return element;
}

async function unpacked(id) {
  const text = atob(byId(id).textContent), bytes = new Uint8Array(text.length);
  for (let i = 0; i < text.length; i++) bytes[i] = text.charCodeAt(i);
  return new Response(new Blob([bytes]).stream().pipeThrough(new DecompressionStream("gzip"))).text();
}

const parameters = () => new URLSearchParams(location.hash.slice(1));

/** Change some parameters. An empty value, or an empty list, takes one out. */
function choose(changes, quietly = false) {
  const next = parameters();
  for (const [name, value] of Object.entries(changes)) {
    next.delete(name);
    for (const item of [value].flat()) if (item !== "" && item !== null) next.append(name, item);
  }
  if (quietly) history.replaceState(null, "", `#${next}`);
  else if (`${next}` !== `${parameters()}`) location.hash = `${next}` || "all";
}

const digits = [0, 2, 3].map(n => new Intl.NumberFormat("en", { minimumFractionDigits: n, maximumFractionDigits: n }));

class View {
  /** A name that the report does not have is passed over, so that an old link still opens. */
  constructor(overview) {
    const given = parameters(), { blocks, statuses } = overview;
    this.overview = overview;
    this.block = blocks.find(block => block.name === given.get("block")) ?? blocks[0];
    const { configs, metrics, instances, families, family } = this.block;
    const numbered = name => configs.findIndex(config => config.name === name);
    this.metricName = Object.hasOwn(metrics, given.get("metric")) ? given.get("metric") : overview.metric;
    this.metric = metrics[this.metricName];
    this.baseline = numbered(given.get("baseline")) < 0 ? this.block.baseline : numbered(given.get("baseline"));
    this.shown = configs.map((_, c) => c).filter(c => !given.getAll("hide").includes(configs[c].name));
    const rivals = this.shown.filter(c => c !== this.baseline);
    this.rival = rivals.find(c => c === numbered(given.get("rival"))) ?? rivals[0];
    this.family = families.indexOf(given.get("family"));
    this.search = given.get("instance") ?? "";
    this.status = [...statuses, "solved", "unsolved"].includes(given.get("status")) ? given.get("status") : "";
    const text = this.search.trim().toLowerCase();
    this.instances = instances.map((_, i) => i).filter(i =>
      (this.family < 0 || family[i] === this.family) && (!text || instances[i].toLowerCase().includes(text)));
    if (this.status) {
      const { instance, config } = this.block.runs, shown = new Set(this.shown), having = new Set();
      for (let run = 0; run < instance.length; run++) {
        if (shown.has(config[run]) && this.hasStatus(run)) having.add(instance[run]);
      }
      this.instances = this.instances.filter(i => having.has(i));
    }
    this.filtered = this.instances.length < instances.length;
  }

  hasStatus(run) { return [this.statusOf(run), this.solved(run) ? "solved" : "unsolved"].includes(this.status); }
  name(c) { return this.block.configs[c].name; }
  cell(i, c) { return this.metric.cells[i * this.block.configs.length + c]; }
  cost(run) { return this.metric.cost[run]; }
  statusOf(run) { return this.overview.statuses[this.block.runs.status[run]]; }
  solved(run) { return this.block.runs.status[run] < this.overview.solved; }

  /** A logarithmic axis has no place for 0. */
  drawn(run) { return this.cost(run) || (this.metric.isTime ? 1e-3 : 0.5); }

  format(cost) {
    if (this.metric.isTime) return digits[cost < 1 ? 2 : cost < 100 ? 1 : 0].format(cost);
    return cost >= 100 || Number.isInteger(cost) ? digits[0].format(cost) : cost.toPrecision(3);
  }
}
