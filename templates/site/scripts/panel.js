// One panel of a figure while it is shown: its charts, tables and player, and what a click opens.

pk.Panel = class {
  /** `data` is the panel's file, `file` that file's name, and `entry` its line in the picker. */
  constructor(entry, file, data) {
    Object.assign(this, { entry, file, data, charts: [], player: null });
    this.name = [pk.config.figure, entry.key].filter(Boolean).join(".");
    this.openCell = pk.config.records.length ? (cell) => this.showRecords(cell) : null;
    this.nodes = data.blocks.flatMap((block, number) =>
      block.chart ? this.addChart(block.chart) : this.addTable(block.table, number),
    );
    if (!data.blocks.length) {
      const why =
        "No records were selected. The row accounting below says what became of each row.";
      this.nodes.push(pk.el("p", { class: "nothing" }, why));
    }
  }

  addTable(table, number) {
    const node = pk.table(table, { key: `t${number}`, openCell: this.openCell, name: this.name });
    return table.title ? [pk.el("h2", {}, table.title), node] : node;
  }

  addChart(data) {
    const chart = new pk.Chart(data, this.entry.title, (datum) => this.actions(datum, data));
    this.charts.push(chart);
    if (data.animation && !this.player) {
      this.player = new pk.Player(data.animation, (frame) => this.drawFrame(frame));
      this.marked = chart.legend.appendChild(pk.el("span", { class: "marked" }));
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
      this.mark(pk.state.get("subject"));
    }
    await Promise.all(this.charts.map((chart) => chart.draw(pk.state.get("scale"))));
  }

  drawFrame(frame) {
    this.title(frame);
    pk.tooltip.hide();
    const animated = this.charts.filter(({ chart }) => chart.animation);
    return Promise.all(animated.map((chart) => chart.signal("frame", frame)));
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

  /** Rings a subject and draws their path through the frames. */
  mark(subject) {
    this.charts.forEach((chart) => chart.signal("subject", subject));
    const profile = pk.profileAddress(subject, this.entry.title);
    const content = subject && [
      "Following",
      pk.el("strong", {}, subject),
      profile && pk.el("a", { href: profile }, "Open profile"),
      pk.button("Clear", () => this.follow(""), { class: "link" }),
    ];
    this.marked.replaceChildren(...(content || []).filter(Boolean));
  }

  follow(subject) {
    pk.state.set({ subject });
    this.mark(subject);
  }

  /** What can be done with a mark, the likeliest first. */
  actions({ subject, cell }, { animation }) {
    const profile = pk.profileAddress(subject, this.entry.title);
    const followed = subject === pk.state.get("subject");
    const leave = () => {
      pk.state.flush();
      location.href = profile;
    };
    return [
      subject && animation && !followed && ["Follow this subject", () => this.follow(subject)],
      profile && ["Open the profile", leave],
      this.openCell && (cell ?? -1) >= 0 && ["Show the records", () => this.openCell(cell)],
    ].filter(Boolean);
  }

  async showRecords(cell) {
    const { cells } = await pk.load(`${this.file}-behind`);
    if (cells?.labels[cell] === undefined) return;
    cells.groups ??= pk.rowGroups(cells.rows);
    this.player?.pause();
    pk.state.set({ records: cell });
    await pk.dialog(
      cells.labels[cell],
      (body) => pk.showRecords(body, cells.datasets[cell], cells.groups[cell]),
      () => pk.state.set({ records: "" }),
    );
  }

  async showDetail(pane, number) {
    const { details } = await pk.load(`${this.file}-behind`);
    const options = { key: `d${number}`, openCell: this.openCell, name: this.name };
    pane.append(pk.table(details[number], options));
  }

  get footnotes() {
    return [...new Set([...this.data.footnotes, ...this.charts.flatMap(({ notes }) => notes)])];
  }

  dispose() {
    pk.tooltip.hide();
    this.player?.dispose();
    this.charts.forEach((chart) => chart.dispose());
  }
};
