// A chart's legend. A key that stands for a group hides it, or shows it alone.

pk.Legend = class {
  /** `changed` is called when the reader has hidden or shown a group. */
  constructor(keys, changed) {
    const groups = keys.filter(({ series }) => series.length);
    Object.assign(this, { changed, groups: groups.length > 1 ? groups : [] });
    this.entries = keys.map((key) => ({ key, node: this.entry(key) }));
    const nodes = this.entries.map(({ node }) => node);
    this.node = pk.el("p", { class: "legend" }, nodes);
  }

  entry(key) {
    const content = [pk.symbol(key.svg), key.label];
    if (!this.groups.includes(key)) return pk.el("span", {}, content);
    const choose = ({ shiftKey, detail }) => {
      // The first click of two has already hidden the group.
      if (detail !== 2) this.before = this.labels;
      const others = this.groups.filter((own) => own !== key).map(({ label }) => label);
      const alone = others.join() === this.before.join();
      if (shiftKey || detail === 2) this.hide(alone ? [] : others);
      else if (!this.labels.includes(key.label)) this.hide([...this.labels, key.label]);
      else this.hide(this.labels.filter((label) => label !== key.label));
    };
    const title = "Click to hide or show. Double-click, or Shift and click, to show it alone.";
    return pk.button(content, choose, { title });
  }

  /** The labels of the hidden groups. The address names them so, as they last from panel to panel. */
  get labels() {
    const asked = pk.state.all("hide");
    return this.groups.map(({ label }) => label).filter((label) => asked.includes(label));
  }

  get hidden() {
    const { labels } = this;
    return new Set(this.groups.flatMap((key) => (labels.includes(key.label) ? key.series : [])));
  }

  hide(labels) {
    const own = this.groups.map(({ label }) => label);
    const elsewhere = pk.state.all("hide").filter((label) => !own.includes(label));
    pk.state.set({ hide: [...elsewhere, ...labels] });
    this.changed();
  }

  show() {
    const { labels } = this;
    for (const { key, node } of this.entries.filter(({ key }) => this.groups.includes(key))) {
      node.ariaPressed = !labels.includes(key.label);
    }
  }
};
