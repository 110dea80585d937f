// A reviewer picks the samples of a terminal slope, and copies the study file's entry for them.
// Nothing is fitted here: the next build does that.

const quoted = (text) => `'${text.replaceAll("'", "''")}'`;

/** A sample's tooltip starts with the time by which the study file names it. */
const timeOf = (datum) => /^Time (\S+)/.exec(datum.text ?? "")?.[1];

function entryOf({ where, from, to, exclude, reason }) {
  const inside = [...exclude].filter(([, x]) => x > (from?.x ?? -1) && x < (to?.x ?? Infinity));
  const keys = [
    `where: ${quoted(where)}`,
    from && `from: ${from.time}`,
    to && `to: ${to.time}`,
    inside.length && `exclude: [${inside.sort((a, b) => a[1] - b[1]).map(([time]) => time).join(", ")}]`,
  ].filter(Boolean);
  if (keys.length === 1) return "";
  return `- {${[...keys, ...(reason ? [`reason: ${quoted(reason)}`] : [])].join(", ")}}`;
}

// The choices outlive a panel, so that a reviewer can go through all the pages and copy once.
const choices = new Map();

pk.kinds.nca_review = (panel) => {
  const mine = new Map();
  const list = pk.el("div");
  const entries = pk.el("pre", { tabindex: 0, "aria-label": "Entries of slopes" });
  const copy = pk.button("Copy", () => pk.copy(entries.textContent, copy));
  const clear = pk.button("Start again", () => {
    choices.clear();
    show();
  });
  const chosen = pk.el("div", {}, list, entries, pk.el("div", { class: "table-controls" }, copy, clear));
  const node = pk.el(
    "section",
    { class: "slope-choices", "aria-label": "Slopes chosen by hand" },
    pk.el(
      "p",
      { class: "muted" },
      "To choose another slope, click its first sample, then its last, then any to leave out. ",
      "Paste the entry under ",
      pk.el("code", {}, "slopes:"),
      " in the study file, and build again to fit it.",
    ),
    chosen,
  );

  function isChosen(datum) {
    const choice = choices.get(mine.get(datum.about));
    if (!choice || !timeOf(datum) || choice.exclude.has(timeOf(datum))) return false;
    const [from, to] = [choice.from?.x ?? choice.to?.x, choice.to?.x ?? Infinity];
    return datum.x >= from && datum.x <= to;
  }

  function write() {
    entries.textContent = [...choices.values()].map(entryOf).filter(Boolean).join("\n");
  }

  function reasonField(choice) {
    const oninput = ({ target }) => {
      choice.reason = target.value.trim();
      write();
    };
    const field = pk.el("input", { type: "text", value: choice.reason, oninput });
    return pk.el("p", {}, pk.el("label", {}, `Reason for ${choice.name}: `, field));
  }

  function show() {
    chosen.hidden = !choices.size;
    list.replaceChildren(...[...choices.values()].map(reasonField));
    write();
    for (const chart of panel.charts) chart.spotlight(choices.size ? isChosen : null);
  }

  const conditions = pk.load(`${panel.file}-behind`).then(({ details: [slopes] }) => {
    for (const row of slopes.rows) mine.set(row[0], row.at(-1));
    if (choices.size) show();
  });

  async function change(datum, edit) {
    await conditions;
    const where = mine.get(datum.about);
    if (!choices.has(where))
      choices.set(where, { where, name: datum.about, exclude: new Map(), reason: "" });
    const choice = choices.get(where);
    edit(choice, { time: timeOf(datum), x: datum.x });
    if (choice.from && choice.to && choice.from.x > choice.to.x)
      [choice.from, choice.to] = [choice.to, choice.from];
    if (choice.from && choice.from.x === choice.to?.x) choice.to = null;
    show();
  }

  /** A click takes the first action: it starts a slope, then ends it, then leaves samples out. */
  function actions(datum) {
    if (!timeOf(datum)) return [];
    const { from, to, exclude } = choices.get(mine.get(datum.about)) ?? {};
    const isOut = exclude?.has(timeOf(datum));
    const action = (label, edit) => [label, () => change(datum, edit)];
    const start = action("Start the slope here", (choice, at) =>
      Object.assign(choice, { from: at, to: null }),
    );
    const end = action("End the slope here", (choice, at) => (choice.to = at));
    const toggle = action(
      isOut ? "Put back in the slope" : "Leave out of the slope",
      (choice, { time, x }) => (isOut ? choice.exclude.delete(time) : choice.exclude.set(time, x)),
    );
    if (from && !to) return [end, start, toggle];
    return from && datum.x > from.x && datum.x < to.x ? [toggle, start, end] : [start, end, toggle];
  }

  chosen.hidden = true;
  return { node, actions };
};
