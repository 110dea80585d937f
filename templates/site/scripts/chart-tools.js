// The line over a chart: what is picked out or left out, what a drag does, and a subject by name.
// Its height is fixed, so that the chart stands still under the pointer.

const MOST_LISTED = 200;
let pickers = 0;

const minus = (value) => pk.plain(value).replace("-", "−");

pk.Tools = class {
  constructor(chart) {
    this.chart = chart;
    // A finger scrolls the page until its owner asks for more.
    this.mode = matchMedia("(pointer: coarse)").matches ? "" : "zoom";
    this.status = pk.el("p", { class: "shown" });
    this.controls = pk.el("div", { class: "control" });
    this.node = pk.el("div", { class: "tools" }, this.status, this.controls);
  }

  /** Offers what the chart's views allow. */
  offer() {
    const { views } = this.chart;
    this.subjects = [...new Set(views.flatMap(({ subjects }) => subjects))].sort();
    this.zooms = views.some(({ axes }) => axes.x || axes.y);
    const modes = [this.zooms && "zoom", this.subjects.length > 0 && "mark"].filter(Boolean);
    const buttons = modes.map((mode) =>
      pk.button(mode === "zoom" ? "Zoom" : "Mark", () => choose(mode), { "data-mode": mode }),
    );
    const press = () =>
      buttons.forEach((one) => (one.ariaPressed = one.dataset.mode === this.mode));
    const choose = (mode) => {
      const armed = this.chart.node.classList.contains("armed");
      this.mode = armed && mode === this.mode ? "" : mode;
      this.chart.node.classList.toggle("armed", Boolean(this.mode));
      press();
    };
    press();
    const group = { class: "segments", role: "group", "aria-label": "What a drag does" };
    this.controls.replaceChildren(
      ...(modes.length ? [pk.el("small", {}, "Drag to"), pk.el("span", group, buttons)] : []),
      ...(this.subjects.length ? [this.picker()] : []),
    );
    this.said = null;
  }

  picker() {
    const id = `subjects-${pickers++}`;
    const list = pk.el("ul", { id, class: "options", role: "listbox", hidden: true });
    list.ariaLabel = "Subjects";
    const update = () => {
      const query = input.value.trim();
      const found = this.subjects.filter(pk.matcher(query));
      const exact = found.filter((name) => name.toLowerCase() === query.toLowerCase());
      const names = [...new Set([...exact, ...found])].slice(0, MOST_LISTED);
      pk.openOptions(input, list, true);
      show(names.map((name) => ({ label: name, value: name })));
    };
    const input = pk.el("input", {
      type: "text",
      role: "combobox",
      autocomplete: "off",
      placeholder: "Follow a subject",
      "aria-label": "Follow a subject",
      "aria-controls": id,
      "aria-expanded": "false",
      "aria-autocomplete": "list",
      onfocus: update,
      oninput: update,
      onblur: () => pk.openOptions(input, list, false),
    });
    const show = pk.options(input, list, (subject) => {
      input.value = "";
      input.blur();
      this.chart.follow(subject);
    });
    return pk.el("div", { class: "subject-picker" }, input, list);
  }

  /** What makes this view differ from the whole figure: each with `text`, and perhaps a key. */
  get remarks() {
    const { views, legend, look } = this.chart;
    const found = new Set(views.flatMap((view) => [...(view.found ?? [])]));
    const subject = this.subjects?.length ? pk.state.get("subject") : "";
    const marked = pk.marked.list.filter((name) => found.has(name));
    const ranges = views.flatMap((view) =>
      Object.entries(this.chart.zoomOf(view)).map(
        ([along, [low, high]]) => `${along} from ${minus(low)} to ${minus(high)}`,
      ),
    );
    const absent = found.has(subject)
      ? ""
      : `, who has no value ${look.animated ? "in this frame" : "here"}`;
    const outside = views.some((view) => view.outside) ? "; some points lie outside" : "";
    const profile = pk.profileAddress(subject, this.chart.label);
    return [
      subject && {
        svg: pk.KEYS.followed,
        text: `Following ${subject}${absent}`,
        more: look.animated ? "A line joins their earlier values, which are small circles." : "",
        link: profile && ["Open profile", profile],
        undo: ["Clear", () => this.chart.follow("")],
      },
      this.subjects?.length > 0 &&
        pk.marked.size > 0 && {
          svg: pk.KEYS.marked,
          text: `Marked: ${pk.count(marked.length)} of ${pk.count(pk.marked.size)} in view`,
          more: marked.length ? `${marked.slice(0, MOST_LISTED).join(", ")}.` : "",
        },
      ranges.length > 0 && {
        text: `Zoomed to ${[...new Set(ranges)].join(", ")}${outside}`,
        more: "Statistics are those of all the data.",
        undo: ["Reset zoom", () => this.chart.resetZoom()],
      },
      legend.labels.length > 0 && {
        text: `Hidden: ${legend.labels.join(", ")}`,
        undo: ["Show all", () => legend.hide([])],
      },
    ].filter(Boolean);
  }

  show() {
    const { remarks } = this;
    const said = JSON.stringify(remarks);
    if (said === this.said) return;
    this.said = said;
    const remark = ({ svg, text, more, link, undo }) =>
      pk.el(
        "span",
        { title: [text, more].filter(Boolean).join(". ") },
        pk.symbol(svg),
        pk.el("span", {}, text),
        link && pk.el("a", { href: link[1] }, link[0]),
        undo && pk.button(...undo, { class: "link" }),
      );
    const hint = this.chart.legend.groups.length
      ? "Click a group in the legend to hide it, or double-click to see it alone."
      : "";
    this.status.replaceChildren(
      ...(remarks.length ? remarks.map(remark) : [pk.el("small", {}, hint)]),
    );
  }
};
