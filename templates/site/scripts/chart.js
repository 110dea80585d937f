// Draws what `charts.to_web` describes: a legend and tools over rows of views.

// Past this many views, each is drawn when it nears the window.
const EAGER_VIEWS = 8;

/** A large monitor gets a larger chart, text and all, and not only a wider one. */
function magnification(width) {
  const room = Math.min(width / 1150, innerHeight / 800);
  return [1.5, 1.25].find((factor) => room >= factor) ?? 1;
}

pk.Chart = class {
  /**
   * `actions(datum)` lists what can be done with a mark, as [label, function] pairs.
   * `prefix` tells this chart's zoom from others' in the address.
   */
  constructor(chart, { label, prefix, actions, follow }) {
    Object.assign(this, { chart, label, prefix, actions, follow, views: [] });
    this.look = { frame: 0, pointed: "", spotlight: null, animated: Boolean(chart.animation) };
    this.legend = new pk.Legend(chart.legend, () => this.refresh());
    this.tools = new pk.Tools(this);
    this.plots = pk.el("div", { class: "plots" });
    this.node = pk.el(
      "div",
      { class: `chart legend-${chart.legendPlace}` },
      this.tools.node,
      this.legend.node,
      this.plots,
    );
    pk.marked.watch(this.node, () => this.scale && this.refresh());
    this.sizes = new ResizeObserver(() => this.fit());
    this.nearing = new IntersectionObserver(
      (entries) => {
        const near = entries.filter((entry) => entry.isIntersecting).map(({ target }) => target);
        this.views.filter(({ holder }) => near.includes(holder)).forEach((v) => this.mount(v));
      },
      { rootMargin: "400px" },
    );
  }

  get notes() {
    return this.chart.variants[this.scale].notes;
  }

  /** Draws on the scale asked for, or on the chart's own where it has no other. */
  async draw(wanted) {
    const scale = Object.hasOwn(this.chart.variants, wanted) ? wanted : this.chart.scale;
    const magnify = magnification(this.node.clientWidth);
    if (scale === this.scale && magnify === this.magnify) return this.refresh();
    this.dispose();
    Object.assign(this, { scale, magnify, width: this.plots.clientWidth });
    const rows = this.chart.variants[scale].rows.map((row) =>
      row.map((drawing) => new pk.View(drawing, this.chart, magnify)),
    );
    this.views = rows.flat();
    this.nameAxes();
    this.arrange(rows);
    this.tools.offer();
    this.sizes.observe(this.plots);
    this.views.slice(EAGER_VIEWS).forEach(({ holder }) => this.nearing.observe(holder));
    await Promise.all(this.views.slice(0, EAGER_VIEWS).map((view) => this.mount(view)));
  }

  /** Views keep their shares of the width, and scroll sideways where they would be too narrow. */
  arrange(rows) {
    const total = (row) => row.reduce((sum, { drawing }) => sum + drawing.width, 0);
    const widest = Math.max(...rows.map(total));
    const least = Math.max(...this.views.map((v) => (v.leastWidth * widest) / v.drawing.width));
    const holder = (view) => {
      view.holder.style.width = `${(100 * view.drawing.width) / widest}%`;
      view.holder.ariaLabel = `${this.label}. The up and down keys read its marks; + and − zoom.`;
      return view.holder;
    };
    const style = `min-width:${Math.floor(least)}px`;
    this.plots.replaceChildren(...rows.map((row) => pk.el("div", { style }, row.map(holder))));
  }

  /** Axes with one range zoom together, under one key of the address: y, y2 and so on. */
  nameAxes() {
    const names = new Map();
    for (const view of this.views) {
      view.axes = {};
      for (const along of ["x", "y"].filter((own) => view.drawing[own].numeric)) {
        const { low, high } = view.drawing[along];
        const before = [...names.keys()].filter((known) => known[0] === along).length;
        const range = `${along} ${low} ${high}`;
        if (!names.has(range)) names.set(range, this.prefix + along + (before ? before + 1 : ""));
        view.axes[along] = names.get(range);
      }
    }
  }

  /** The ranges that the address asks of a view, as far as they lie on its axes. */
  zoomOf(view) {
    const zoom = {};
    for (const [along, key] of Object.entries(view.axes)) {
      const [from, to] = pk.state.get(key).split("_").map(parseFloat);
      const { low, high } = view.drawing[along];
      const range = [Math.max(from, low), Math.min(to, high)];
      const wide = range[1] - range[0] > 1e-9 * Math.max(...range.map(Math.abs));
      if (wide && (from > low || to < high)) zoom[along] = range;
    }
    return zoom;
  }

  /** `ranges` holds the new ends of `x`, `y` or both. */
  zoom(view, ranges) {
    for (const [along, range] of Object.entries(ranges)) {
      const rounded = pk.roundRange(range, view.drawing[along].log);
      if (rounded[0] < rounded[1]) pk.state.set({ [view.axes[along]]: rounded.join("_") });
    }
    return this.refresh();
  }

  resetZoom() {
    const keys = this.views.flatMap(({ axes }) => Object.values(axes));
    pk.state.set(Object.fromEntries(keys.map((key) => [key, ""])));
    return this.refresh();
  }

  mount(view) {
    view.mounted ??= view.embed().then(() => {
      pk.pointAt(view, this);
      return this.refresh([view]);
    });
    return view.mounted;
  }

  mountAll() {
    return Promise.all(this.views.map((view) => this.mount(view)));
  }

  /** Brings the views to `look` and to the state in the address. Resolves when they are drawn. */
  async refresh(views = this.views) {
    const look = { ...this.look, hidden: this.legend.hidden, subject: pk.state.get("subject") };
    const drawn = views.filter(({ vega }) => vega).map((v) => v.show(look, this.zoomOf(v)));
    this.legend.show();
    this.tools.show();
    await Promise.all(drawn);
  }

  /** Changes `frame`, the subject who is `pointed` at, or the `spotlight`. */
  set(changes) {
    Object.assign(this.look, changes);
    return this.scale && this.refresh();
  }

  /** A still chart picks out every mark of the subject that is pointed at. */
  point(subject) {
    if (!this.chart.animation && subject !== this.look.pointed) this.set({ pointed: subject });
  }

  /** Rings the points whose rows pass a test, or none if it is null. */
  spotlight(test) {
    return this.set({ spotlight: test });
  }

  fit() {
    const { clientWidth, scrollWidth } = this.plots;
    this.node.classList.toggle("scrolls", scrollWidth > clientWidth + 1);
    if (!clientWidth || clientWidth === this.width) return;
    this.width = clientWidth;
    this.draw(this.scale);
  }

  dispose() {
    this.sizes.disconnect();
    this.nearing.disconnect();
    this.views.splice(0).forEach((view) => view.dispose());
  }
};
