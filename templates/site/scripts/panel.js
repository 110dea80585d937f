// One panel of a figure while it is shown: its charts, tables and player, and what a click opens.

pk.Panel = class {
  /** `data` is the panel's file, `file` that file's name, and `entry` its line in the picker. */
  constructor(entry, file, data) {
    Object.assign(this, { entry, file, data, charts: [], player: null });
    this.name = [pk.config.figure, entry.key, pk.config.data.split("/")[1]]
      .filter(Boolean)
      .join(".");
    this.openCell = pk.config.records.length ? (cell) => this.showRecords(cell) : null;
    this.nodes = data.blocks.flatMap((block, number) =>
      this.addBlock(block, number),
    );
    // A kind's own script may add a `node` under the charts, and `actions` for their marks.
    this.extension = pk.kinds[pk.config.figureKind]?.(this);
    const under = this.nodes.indexOf(this.charts.at(-1)?.node) + 1;
    if (this.extension?.node) this.nodes.splice(under, 0, this.extension.node);
    if (!data.blocks.length) {
      const why = data.footnotes[0] ?? "No records were selected.";
      this.nodes.push(pk.el("p", { class: "nothing" }, why));
    }
  }

  addBlock({ chart, table, picture }, number) {
    if (!picture) return chart ? this.addChart(chart) : this.addTable(table, number);
    // A user's own chart, which Vega has drawn already.
    const node = pk.el("div", { class: "own-chart", role: "img", "aria-label": this.entry.title });
    node.innerHTML = picture;
    Object.assign(node.firstChild.style, { width: "100%", maxWidth: "1100px", height: "auto" });
    return node;
  }

  addTable(table, number) {
    const node = pk.table(table, this.tableOptions(`t${number}`));
    return table.title ? [pk.el("h2", {}, table.title), node] : node;
  }

  addChart(data) {
    const chart = new pk.Chart(data, {
      label: this.entry.title,
      prefix: this.charts.length ? `c${this.charts.length}.` : "",
      actions: (datum) => this.actions(datum, chart),
      follow: (subject) => this.follow(subject),
    });
    this.charts.push(chart);
    if (data.animation && !this.player) {
      this.player = new pk.Player(data.animation, (frame) => this.drawFrame(frame));
      chart.node.append(this.player.node);
    }
    return chart.node;
  }

  /** Brings the charts to the state in the address. */
  async draw() {
    document.getElementById("title").style.minHeight = "";
    this.title();
    if (this.player) {
      this.reserveTitle();
      this.player.show(parseInt(pk.state.get("frame"), 10) || 0);
    }
    await Promise.all(this.charts.map((chart) => chart.draw(pk.state.get("scale"))));
  }

  drawFrame(frame) {
    this.title(frame);
    pk.tooltip.hide();
    const animated = this.charts.filter(({ chart }) => chart.animation);
    return Promise.all(animated.map((chart) => chart.set({ frame })));
  }

  title(frame = this.player?.frame) {
    const shown = this.player?.animation.frames[frame];
    const between = shown?.observed === false && pk.el("small", {}, " interpolated");
    const label = shown && [": ", pk.el("span", { class: "frame" }, shown.label), between];
    const heading = document.getElementById("title");
    heading.replaceChildren(pk.el("span", {}, this.entry.title, label));
  }

  /** Makes room for the longest title, so that the chart stands still as the frames change. */
  reserveTitle() {
    const lengths = this.player.animation.frames.map(
      ({ label, observed }) => label.length + (observed ? 0 : 8),
    );
    this.title(lengths.indexOf(Math.max(...lengths)));
    const heading = document.getElementById("title");
    heading.style.minHeight = `${heading.offsetHeight}px`;
    this.title();
  }

  /** Names a subject in every chart, and draws their path. */
  follow(subject) {
    pk.state.set({ subject });
    return Promise.all(this.charts.map((chart) => chart.refresh()));
  }

  /** What can be done with a mark, the likeliest first. */
  actions(datum, chart) {
    const { subject, cell } = datum;
    const profile = pk.profileAddress(subject, this.entry.title);
    const open = profile && ["Open the profile", () => pk.go(profile)];
    const follow = subject &&
      subject !== pk.state.get("subject") && ["Follow this subject", () => this.follow(subject)];
    const marking = pk.marked.has(subject) ? "Unmark" : "Mark";
    return [
      ...(this.extension?.actions?.(datum, chart) ?? []),
      ...(chart.chart.animation ? [follow, open] : [open, follow]),
      subject && [marking, () => pk.marked.toggle([subject])],
      this.openCell && (cell ?? -1) >= 0 && ["Show the records", () => this.openCell(cell)],
    ].filter(Boolean);
  }

  /** The panel's cells, with the source rows of each as `groups`. */
  async cells() {
    const { cells } = this.data.cells ? await pk.load(`${this.file}-behind`) : {};
    if (cells) cells.groups ??= pk.rowGroups(cells.rows);
    return cells;
  }

  async showRecords(cell) {
    const cells = await this.cells();
    if (cells?.labels[cell] === undefined) return;
    this.player?.pause();
    await pk.dialog(
      cells.labels[cell],
      (body) => pk.showRecords(body, cells.datasets[cell], cells.groups[cell]),
      { records: cell },
    );
  }

  /** What `pk.table` needs to lead from a number to its records and its marked subjects. */
  tableOptions(key) {
    const markedIn = this.openCell && (async () => pk.countMarked(await this.cells()));
    return { key, openCell: this.openCell, markedIn, name: this.name };
  }

  async showDetail(pane, number) {
    const { details } = await pk.load(`${this.file}-behind`);
    pane.append(pk.table(details[number], this.tableOptions(`d${number}`)));
  }

  get footnotes() {
    // An empty panel's first footnote stands in place of its blocks.
    const own = this.data.footnotes.slice(this.data.blocks.length ? 0 : 1);
    return [...new Set([...own, ...this.charts.flatMap(({ notes }) => notes)])];
  }

  dispose() {
    pk.tooltip.hide();
    this.player?.dispose();
    this.charts.forEach((chart) => chart.dispose());
  }
};
