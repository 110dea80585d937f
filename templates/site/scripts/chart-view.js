// One pair of axes, drawn by Vega. It is given only the rows that the frame, the legend and the
// zoom leave, which keeps each step quick.

// SVG prints and zooms well; a canvas is quicker for clouds of points and for animations.
const MOST_SVG_ROWS = 1500;
const LEAST_CROWD = 500;
const AXES = ["x", "y"];
const LEAST_LENGTH = 150;
const LEAST_BOX = 4;
const TICK_ROOM = { x: 56, y: 48 };

const placeOf = ({ subject, x, y }) => `${subject} ${x} ${y}`;

pk.View = class {
  /** `drawing` is one of the views that `charts.to_web` describes. */
  constructor(drawing, chart, magnify) {
    Object.assign(this, { drawing, magnify, animated: Boolean(chart.animation), given: {} });
    const open = (set) => new pk.Dataset(set, chart.columns, magnify);
    this.sets = Object.entries(drawing.data).map(([name, set]) => [name, open(set)]);
    this.unseen = drawing.unseen && open(drawing.unseen);
    this.ofSubjects = [...this.sets.map(([, set]) => set), this.unseen].filter(
      (set) => set?.read.subject && ["data", "unseen"].includes(set.role),
    );
    this.zoom = {};
    this.widened = 0;
    this.holder = pk.el("div", { class: "view", tabindex: 0, role: "img" });
    this.holder.style.height = `${drawing.height * magnify}px`;
  }

  get subjects() {
    return this.ofSubjects.flatMap((set) => [...set.index("subject").keys()]).filter(Boolean);
  }

  /** A subject's points in every frame, but for those of hidden groups. */
  pointsOf(subject) {
    const sets = this.ofSubjects.filter(({ shape }) => shape === "point");
    return this.unhidden(sets.flatMap((set) => set.where("subject", subject)));
  }

  /** The narrowest that the view can be without its labels colliding or its boxes vanishing. */
  get leastWidth() {
    const { x, width } = this.drawing;
    const whole = x.high - x.low;
    const needs = [x.numeric ? 1.5 * LEAST_LENGTH : LEAST_LENGTH];
    const rows = (shape) =>
      this.sets.flatMap(([, set]) => (set.shape === shape ? set.inFrame(0) : []));
    const lines = Map.groupBy(rows("text"), ({ ties, y, dy }) => `${ties} ${y} ${dy}`);
    const room = ({ label, size, weight, angle }) =>
      angle ? 1.5 * size : pk.textWidth(label, size, weight) + 0.4 * size;
    for (const line of lines.values()) {
      const { ties, angle } = line[0];
      // Notes in the corners and titles stand side by side, at most.
      const inside = line.filter(({ dx, align }) => dx >= 0 || align === "right");
      if (["", "x title"].includes(ties) && !angle) {
        needs.push(inside.reduce((sum, row) => sum + room(row), 0) / this.magnify);
      }
      if (ties !== "x" || x.log) continue;
      line.sort((a, b) => a.x - b.x);
      line.slice(1).forEach((row, i) => {
        const share = (row.x - line[i].x) / whole;
        if (share > 0) needs.push((room(row) + room(line[i])) / 2 / share / this.magnify);
      });
    }
    for (const box of x.numeric ? [] : rows("rect").filter((row) => row.x2 > row.x)) {
      needs.push((LEAST_BOX * whole) / (box.x2 - box.x));
    }
    const least = needs.reduce((a, b) => Math.max(a, b));
    return (width - x.length + Math.min(least, 0.95 * x.length)) * this.magnify;
  }

  async embed() {
    const { spec } = this.drawing;
    const size = this.sets.reduce((sum, [, { length }]) => sum + length, 0);
    const container = this.holder.appendChild(pk.el("div", { "aria-hidden": "true" }));
    this.painted = this.animated || size > MOST_SVG_ROWS;
    const options = {
      renderer: this.painted ? "canvas" : "svg",
      // The interpreter needs no eval, which a host's `script-src 'self'` forbids.
      ast: true,
      actions: false,
      defaultStyle: false,
      hover: false,
      tooltip: () => {},
    };
    const sides = Object.entries(spec.padding).map(([side, own]) => [side, own * this.magnify]);
    this.padding = Object.fromEntries(sides);
    const sized = {
      ...spec,
      width: this.holder.clientWidth,
      height: spec.height * this.magnify,
      padding: this.padding,
    };
    const { view } = await vegaEmbed(container, sized, options);
    this.vega = this.holder.view = view.signal("magnify", this.magnify);
  }

  /** The stretch of an axis that is shown. */
  window(along) {
    const axis = this.drawing[along];
    const [low, high] = this.zoom[along] ?? [axis.low, axis.high];
    return { ...axis, along, low, high };
  }

  /** The pixels within the plot area from an axis's low end to its high end. */
  range(along) {
    const { width, [along]: axis } = this.drawing;
    const stretch = this.holder.clientWidth - this.widened - width * this.magnify;
    return [axis.start * this.magnify, axis.end * this.magnify + (along === "x" ? stretch : 0)];
  }

  /** The value at a distance from the view's left or top. */
  valueAt(along, pixels) {
    const { left, top } = this.vega.padding();
    return this.vega.scale(along).invert(pixels - (along === "x" ? left : top));
  }

  /** Without hidden groups, nor the rings of another series round their points. */
  unhidden(rows) {
    const { hidden } = this;
    if (!hidden.size) return rows;
    return rows.filter(
      (row) =>
        row.ties !== "xy" ||
        !(hidden.has(row.series) || (row.series?.[0] === "\t" && this.gone.has(placeOf(row)))),
    );
  }

  /** Whether the x axis's own labels would collide at this length. */
  crowdsTicks(length) {
    const { low, high, log } = this.drawing.x;
    const warp = log ? Math.log : Number;
    const labels = this.sets
      .flatMap(([, set]) => (set.shape === "text" ? set.where("ties", "x tick") : []))
      .filter(({ x }) => x >= low)
      .map(({ x, label, size }) => ({
        at: (length * this.magnify * (warp(x) - warp(low))) / (warp(high) - warp(low)),
        half: pk.textWidth(label, size) / 2 + 2,
      }))
      .sort((a, b) => a.at - b.at);
    return labels.slice(1).some(({ at, half }, i) => at - half < labels[i].at + labels[i].half);
  }

  /** New ticks for the axes that are zoomed, and for an x axis that has less room than it had. */
  ticks() {
    const { width, x, y } = this.drawing;
    const lengths = { x: x.length + this.holder.clientWidth / this.magnify - width, y: y.length };
    const squeezed = { x: x.numeric && lengths.x < 0.9 * x.length && this.crowdsTicks(lengths.x) };
    const fresh = AXES.filter((along) => this.zoom[along] || squeezed[along]).map((along) => {
      const window = this.window(along);
      const intervals = Math.floor(lengths[along] / TICK_ROOM[along]);
      return [along, pk.ticks([window.low, window.high], intervals, window)];
    });
    return Object.fromEntries(fresh);
  }

  /** A dataset's rows with new ticks, each a copy of an old tick mark, grid line or label. */
  reticked(rows, along, ticks) {
    const { log } = this.drawing[along];
    const isTick = (row) => row.ties === `${along} tick` && (!log || row[along] > 0);
    const old = rows.filter(isTick);
    // The first of each colour is on an end of the axis, where ticks are long.
    const models = [...Map.groupBy(old, ({ color }) => color).values()].map(([first]) => first);
    const fresh = models.flatMap((model) =>
      ticks.map(({ value, label }) =>
        pk.copyRow(model, { [along]: value, [`${along}2`]: value, [`d${along}`]: 0, label }),
      ),
    );
    return old.length ? [...fresh, ...rows.filter((row) => !isTick(row))] : rows;
  }

  /** How much wider than its own the new labels of the y axis are. */
  overhang(ticks) {
    const old = this.sets.flatMap(([, set]) =>
      set.shape === "text" ? set.where("ties", "y tick") : [],
    );
    if (!ticks || !old.length) return 0;
    const widest = (labels) =>
      Math.max(...labels.map(({ label }) => pk.textWidth(label, old[0].size)));
    return Math.max(0, Math.ceil(widest(ticks) - widest(old)));
  }

  /** Keeps the titles of the axes in their places. */
  retitled(rows, overhang) {
    const { low, high, log } = this.window("x");
    return rows.map((row) => {
      if (row.ties === "x title" && this.zoom.x) {
        return pk.copyRow(row, { x: log ? Math.sqrt(low * high) : (low + high) / 2 });
      }
      const isYTitle = overhang && !row.ties && row.angle === -90;
      return isYTitle ? pk.copyRow(row, { dx: row.dx - overhang }) : row;
    });
  }

  /** Gives each dataset its rows, unless nothing that they depend on has changed. */
  fill({ frame, hidden }) {
    const ticks = this.ticks();
    const overhang = this.overhang(ticks.y);
    const width = this.holder.clientWidth;
    if (this.fitted !== `${width} ${overhang}` && width) {
      this.widened = overhang;
      this.fitted = `${width} ${overhang}`;
      this.vega.padding({ ...this.padding, left: this.padding.left + overhang });
      this.vega.signal("width", width);
    }
    const common = JSON.stringify([this.zoom, [...hidden], ticks.x]);
    if (common !== this.common) {
      for (const { along, low, high } of this.bothWindows) {
        this.vega.signal(`${along}Domain`, [low, high]);
      }
    }
    this.common = common;
    for (const [number, [name, set]] of this.sets.entries()) {
      const key = `${common} ${width} ${set.read.frame ? frame : ""}`;
      if (this.given[name]?.key === key) continue;
      const whole = this.unhidden(set.inFrame(frame));
      let rows = this.cut(whole, set.shape);
      const outside = set.role === "data" && set.shape === "point" ? whole.length - rows.length : 0;
      if (["rule", "text"].includes(set.shape)) {
        for (const along in ticks) rows = this.reticked(rows, along, ticks[along]);
      }
      if (set.shape === "text") rows = this.retitled(rows, overhang);
      this.given[name] = { key, set, rows, outside };
      const isCrowd = this.painted && set.shape === "point" && set.length > LEAST_CROWD;
      // The first layer owns the scales.
      if (isCrowd) pk.placeCrowd(this, number + 1, rows);
      else this.vega.data(name, rows);
    }
  }

  cut(rows, shape) {
    if (!this.windows.length) return rows;
    if (shape !== "line" && shape !== "area") {
      return rows.filter((row) => pk.within(row, this.windows));
    }
    return pk.cutLines(rows, this.bothWindows, shape === "area");
  }

  /** The rows of subjects that are drawn, by shape, with the unseen ones of those picked out. */
  subjectRows({ frame, subject }) {
    const rows = { point: [], line: [], rect: [] };
    for (const { set, rows: own } of Object.values(this.given)) {
      if (this.ofSubjects.includes(set) && set.shape in rows) {
        rows[set.shape] = rows[set.shape].concat(own);
      }
    }
    const picked = this.unseen ? [subject, ...pk.marked.list] : [];
    const unseen = picked
      .flatMap((name) => this.unseen.where("subject", name))
      .filter((row) => (row.frame ?? frame) === frame && pk.within(row, this.bothWindows));
    return { ...rows, point: rows.point.concat(this.unhidden(unseen)) };
  }

  overlay(look) {
    const wanted = look.subject || look.pointed || look.spotlight || pk.marked.size;
    const nothing = { point: [], line: [], rect: [] };
    const over = pk.pickOut(this, wanted ? this.subjectRows(look) : nothing, look);
    this.found = over.subjects;
    over.rule = [];
    for (const { set, rows } of this.windows.length ? Object.values(this.given) : []) {
      if (!["rule", "rect"].includes(set.shape) || set.role === "trail") continue;
      const solid = rows.filter(({ color }) => color !== "transparent");
      const ends = pk.cutEnds(solid, set.shape, this.windows, this.magnify);
      over.point.push(...ends.point);
      over.rule.push(...ends.rule);
    }
    for (const shape of ["rule", "line", "rect", "point", "text"]) {
      const name = `over_${shape}`;
      if (over[shape].length || this.vega.data(name).length) this.vega.data(name, over[shape]);
    }
  }

  /** Draws a `look`: its `frame`, `hidden` series and subjects, within `zoom`'s ranges. */
  show(look, zoom) {
    this.zoom = zoom;
    this.bothWindows = AXES.map((along) => this.window(along));
    this.windows = this.bothWindows.filter(({ along }) => zoom[along]);
    this.hidden = look.hidden;
    const hiddenRows = this.ofSubjects.flatMap((set) =>
      look.hidden.size && set.role === "data"
        ? set.inFrame(look.frame).filter(({ series }) => look.hidden.has(series))
        : [],
    );
    this.gone = new Set(hiddenRows.map(placeOf));
    this.fill(look);
    this.overlay(look);
    this.outside = Object.values(this.given).some(({ outside }) => outside);
    return this.vega.runAsync().then(() => (this.located = null));
  }

  /** The marks that answer the pointer, as `pk.marks` gives them. */
  get marks() {
    return (this.located ??= pk.marks(this.vega));
  }

  dispose() {
    this.vega?.finalize();
  }
};
