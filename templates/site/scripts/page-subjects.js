// One page for all subjects: the list, or with #subject=ID one subject's profile.

const place = document.getElementById("subject");
// More lanes of values than this start folded to those with a flagged record.
const MOST_LANES = 8;
let redraw = null;
let members = null;

/** Whether a subject is of the subgroup that is shown, if one is. */
const listed = (subject) =>
  !pk.config.members || (members ??= new Set(pk.config.members)).has(subject);

function showList({ subjects, facts }) {
  const columns = facts.map(pk.column);
  const rows = subjects
    .map((subject, row) => [subject, ...columns.map((column) => pk.plain(column.at(row)))])
    .filter(([subject]) => listed(subject));
  const table = {
    columns: ["Subject", ...facts.map(({ label }) => label)].map((label) => ({
      label,
      align: "left",
    })),
    rows,
    subject: rows.map(([subject]) => subject),
    stub: 1,
    interactive: true,
  };
  const unknown = pk.state.get("subject");
  place.replaceChildren(
    pk.el("h1", {}, "Subject profiles"),
    unknown
      ? pk.el("p", { class: "banner" }, `This build has no profile of ${unknown}.`)
      : pk.el(
          "p",
          { class: "subtitle" },
          "Choose a subject here, or click a point or a row in any figure.",
        ),
    pk.table(table, { key: "list", name: "subjects" }),
  );
}

/** The subject's records in one shard's columns. */
function recordsOf(packed, position) {
  if (!packed) return [];
  const { subject, ...rest } = packed;
  const places = pk.column(subject);
  const columns = Object.entries(rest).map(([name, column]) => [name, pk.column(column)]);
  const records = [];
  for (let row = 0; row < places.length; row++) {
    if (places.at(row) !== position) continue;
    records.push(Object.fromEntries(columns.map(([name, column]) => [name, column.at(row)])));
  }
  return records;
}

function listing({ records, draw, dataset }) {
  const first = draw === "values" ? "Parameter" : "Record";
  const changes = records.some(({ change }) => change);
  const labels = [first, "Study day", "Context", "Value", "Flag", `${dataset} row`];
  if (changes) labels.push("Since the last cut");
  const values = (r) => [r.lane, pk.dayText(r, draw), r.about, r.text, r.flag, r.row, r.change];
  return {
    columns: labels.map((label) => ({ label, align: "left" })),
    rows: records.map((r) => values(r).slice(0, labels.length).map(pk.plain)),
    stub: 1,
    interactive: true,
  };
}

function groupHeading(subject, group) {
  const { title, dataset, records } = group;
  const opener = (label, fill, style) =>
    pk.opener(label, `${label} ${dataset}`, `${subject}: ${title}`, fill, { class: style });
  const table = (body) =>
    body.append(pk.table(listing(group), { key: "in", name: `${subject}-${dataset}` }));
  const rows = records.map(({ row }) => row);
  const source = (body) => pk.showRecords(body, dataset, rows);
  const count = (some) => new Set(some.map(({ lane }) => lane)).size;
  const [all, flagged] = [
    count(records),
    count(records.filter(({ flag, change }) => flag || change)),
  ];
  const summaries = count(records.filter(({ summary }) => summary));
  const folds = summaries > 0 || (group.draw === "values" && all > MOST_LANES);
  const sort = records.some(({ change }) => change) ? "flagged or changed" : "flagged";
  const more = summaries
    ? `Show ${pk.plural(summaries, "summary parameter")}`
    : `Show all ${all} parameters (${flagged} ${sort})`;
  const onchange = ({ target }) => pk.state.set({ [`all.${dataset}`]: target.checked ? 1 : "" });
  const unfold = pk.el("input", {
    type: "checkbox",
    checked: Boolean(pk.state.get(`all.${dataset}`)),
    onchange,
  });
  return pk.el(
    "div",
    { class: "lanes-head" },
    pk.el("h2", {}, title),
    pk.el(
      "small",
      {},
      records.length ? pk.plural(records.length, "record") : "No records",
      group.log && records.length > 0 && ", log scale",
    ),
    records.length > 0 && group.note && pk.el("small", {}, group.note),
    folds && pk.el("label", {}, unfold, more),
    records.length > 0 && opener("Values", table, "link push"),
    records.length > 0 && pk.hasRecords(dataset) && opener("Source records", source, "link"),
  );
}

/**
 * Stepping through subjects adds nothing to the history, so that Back still leads to the figure.
 * From a marked subject the steps lead to the others who are marked.
 */
function toolbar(subjects, subject) {
  const steps = pk.el("span", { class: "segments" });
  const showSteps = () => {
    const marked = pk.marked.has(subject) && pk.marked.size > 1;
    const among = marked ? subjects.filter(pk.marked.has) : subjects;
    const step = (label, by) => {
      const next = among.includes(subject) && among[among.indexOf(subject) + by];
      const go = async () => {
        pk.state.set({ subject: next });
        await show();
        place.querySelector(`[data-step="${by}"]`).focus();
      };
      return pk.button(marked ? `${label} marked` : label, go, {
        disabled: !next,
        "data-step": by,
      });
    };
    steps.replaceChildren(step("Previous", -1), step("Next", 1));
  };
  return pk.el(
    "div",
    { class: "toolbar" },
    history.length > 1 && pk.button("‹ Back", () => history.back()),
    pk.el("a", { class: "button", href: "#list" }, "All subjects"),
    pk.marked.button(
      () => [subject],
      () => "this subject",
    ),
    pk.marked.watch(steps, showSteps),
  );
}

async function showProfile(index, position) {
  const subject = index.subjects[position];
  const shard = await pk.load(`subjects/${Math.floor(position / index.perShard)}`);
  if (subject !== pk.state.get("subject")) return;
  const groups = index.lanes.map((lanes, i) => ({
    ...lanes,
    title: index.lanes.some(({ title }, j) => j !== i && title === lanes.title)
      ? `${lanes.title}, ${lanes.dataset}`
      : lanes.title,
    records: recordsOf(shard[i], position),
  }));
  const facts = index.facts.map((fact) => [fact.label, pk.plain(pk.column(fact).at(position))]);
  const arm = index.arms.find(({ label }) => label === new Map(facts).get(index.arm));
  const fact = ([label, value]) =>
    value &&
    pk.el(
      "div",
      {},
      pk.el("dt", {}, label),
      pk.el("dd", {}, label === index.arm && pk.symbol(arm?.marker), value),
    );
  const title = pk.el("h1", {}, `Subject ${subject}`);
  const timeline = pk.el("div", { class: "timeline" });
  place.replaceChildren(
    pk.el(
      "div",
      { class: "profile-head" },
      pk.marked.watch(title, () => title.classList.toggle("marked", pk.marked.has(subject))),
      toolbar(index.subjects.filter(listed), subject),
    ),
    pk.el("dl", { class: "facts small" }, facts.map(fact)),
    timeline,
  );
  redraw = pk.timeline(timeline, groups, (group) => groupHeading(subject, group));
}

function show() {
  place.setAttribute("aria-busy", "true");
  return pk.attempt(place, async () => {
    const [index] = await Promise.all([pk.load("subjects/index"), pk.fonts]);
    const position = index.subjects.indexOf(pk.state.get("subject"));
    redraw = null;
    document.getElementById("footnotes").hidden = position < 0;
    scrollTo(0, 0);
    if (position < 0) showList(index);
    else await showProfile(index, position);
  });
}

pk.pages.subjects = () => {
  let width = place.clientWidth;
  new ResizeObserver(() => {
    if (width !== place.clientWidth) redraw?.();
    width = place.clientWidth;
  }).observe(place);
  return pk.state.follow(show);
};
