// Draws what `charts.to_web` describes: a legend over rows of Vega views.

// SVG prints and zooms well; a canvas is quicker for clouds of points and for animations.
const MOST_SVG_ROWS = 2500;
// Past this many views, each is drawn when it nears the window.
const EAGER_VIEWS = 8;

function reader(column) {
  if (column.codes) return (row) => column.levels[column.codes[row]];
  return column.values ? (row) => column.values[row] : () => column.value;
}

function inflate({ length, fields }, columns) {
  const readers = Object.entries(fields).map(([name, index]) => [name, reader(columns[index])]);
  return Array.from({ length }, (_, row) => {
    const record = {};
    for (const [name, read] of readers) record[name] = read(row);
    return record;
  });
}

async function embed(holder, { spec, data }, chart, signals) {
  const sets = Object.entries(data);
  const size = sets.reduce((sum, [, { length }]) => sum + length, 0);
  const renderer = chart.animation || size > MOST_SVG_ROWS ? "canvas" : "svg";
  const container = holder.appendChild(pk.el("div", { "aria-hidden": "true" }));
  const options = {
    renderer,
    actions: false,
    defaultStyle: false,
    hover: false,
    tooltip: () => {},
  };
  const { view } = await vegaEmbed(container, { ...spec, width: holder.clientWidth }, options);
  for (const [name, set] of sets) view.data(name, inflate(set, chart.columns));
  for (const [name, value] of Object.entries(signals)) view.signal(name, value);
  holder.view = view;
  return view.runAsync();
}

pk.Chart = class {
  /** `actions(datum)` is as for `pk.pointAt`. */
  constructor(chart, label, actions) {
    Object.assign(this, { chart, label, actions, signals: {}, holders: [] });
    const key = ({ svg, label }) => pk.el("span", {}, pk.symbol(svg), label);
    this.legend = pk.el("p", { class: "legend" }, chart.legend.map(key));
    this.plots = pk.el("div", { class: "plots" });
    this.node = pk.el("div", { class: "chart" }, this.legend, this.plots);
    this.sizes = new ResizeObserver(() => this.holders.forEach((holder) => this.fit(holder)));
    this.nearing = new IntersectionObserver(
      (entries) => entries.forEach((e) => e.isIntersecting && this.mount(e.target)),
      { rootMargin: "400px" },
    );
  }

  get notes() {
    return this.chart.variants[this.scale].notes;
  }

  /** Draws on the scale asked for, or on the chart's own where it has no other. */
  async draw(wanted) {
    const scale = Object.hasOwn(this.chart.variants, wanted) ? wanted : this.chart.scale;
    if (scale === this.scale) return;
    this.scale = scale;
    this.dispose();
    const rows = this.chart.variants[scale].rows;
    const widest = Math.max(...rows.map((row) => row.reduce((sum, { width }) => sum + width, 0)));
    const holder = (part) => {
      const node = pk.el("div", {
        class: "view",
        tabindex: 0,
        role: "img",
        "aria-label": `${this.label}. The up and down keys read its marks.`,
        style: `width:${(100 * part.width) / widest}%;height:${part.height}px`,
      });
      this.holders.push(Object.assign(node, { drawing: part }));
      return node;
    };
    const style = `min-width:${Math.round(0.9 * widest)}px`;
    this.plots.replaceChildren(...rows.map((row) => pk.el("div", { style }, row.map(holder))));
    this.sizes.observe(this.plots);
    this.holders.slice(EAGER_VIEWS).forEach((node) => this.nearing.observe(node));
    await Promise.all(this.holders.slice(0, EAGER_VIEWS).map((node) => this.mount(node)));
  }

  mount(holder) {
    holder.mounted ??= embed(holder, holder.drawing, this.chart, this.signals).then((view) =>
      pk.pointAt(holder, view, this.actions, (subject) => this.point(subject)),
    );
    return holder.mounted;
  }

  /** A still chart picks out every mark of the subject that is pointed at. */
  point(subject) {
    if (!this.chart.animation && subject !== (this.signals.subject ?? ""))
      this.signal("subject", subject);
  }

  mountAll() {
    return Promise.all(this.holders.map((holder) => this.mount(holder)));
  }

  fit({ view, clientWidth }) {
    if (!view || !clientWidth) return;
    const { left, right } = view.padding();
    if (view.width() + left + right !== clientWidth) view.signal("width", clientWidth).runAsync();
  }

  /** Sets `frame` or `subject` in every view, and resolves when they are drawn. */
  signal(name, value) {
    this.signals[name] = value;
    const views = this.holders.filter(({ view }) => view);
    return Promise.all(views.map(({ view }) => view.signal(name, value).runAsync()));
  }

  dispose() {
    this.sizes.disconnect();
    this.nearing.disconnect();
    this.holders.splice(0).forEach(({ view }) => view?.finalize());
  }
};
