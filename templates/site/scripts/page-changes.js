// What changed since an earlier build: what matters most, and then a tab for each table.

/** A record's columns, old beside new. `place` counts through the changes of every dataset. */
async function openRecord(place) {
  const file = pk.config.versions.findLastIndex((start) => start <= place);
  if (file < 0 || file === pk.config.versions.length - 1) return;
  const { dataset, columns } = await pk.load(`changes/versions-${file}`);
  const at = (side) => pk.column(side).at(place - pk.config.versions[file]);
  const rows = columns.map(({ name, label, before, now }) => [name, label, at(before), at(now)]);
  const [, , was, is] = rows[0];
  const line = ([name, label, before, now]) => {
    const edited = was && is && before !== now;
    return pk.el(
      "tr",
      { class: edited && "edited" },
      pk.el("th", { scope: "row" }, name, label && [" ", pk.el("small", {}, label)]),
      pk.el("td", {}, edited ? pk.el("del", {}, before || "missing") : before),
      pk.el("td", {}, edited ? pk.el("ins", {}, now || "missing") : now),
    );
  };
  const head = ["Column", "Before", "Now"].map((label) => pk.el("th", { scope: "col" }, label));
  const table = pk.el(
    "table",
    { class: "versions" },
    pk.el("thead", {}, pk.el("tr", {}, head)),
    pk.el("tbody", {}, rows.map(line)),
  );
  const change = was && is ? "Changed" : is ? "New" : "Removed";
  const fill = (body) => body.append(pk.el("p", {}, "Subject ", pk.subjectLink(is || was)), table);
  await pk.dialog(`${change} record of ${dataset}`, fill, { record: place });
}

async function showTable(place, name, key) {
  const [table] = await Promise.all([pk.load(`changes/${name}`), pk.fonts]);
  // A few rows need no search.
  const interactive = key[0] === "t" || table.rows.length > 10;
  const options = { key, name: "changes", openCell: openRecord };
  place.replaceChildren(pk.table({ ...table, interactive }, options));
}

async function show() {
  const list = document.getElementById("tabs");
  const reveal = (pane) => showTable(pane, pane.dataset.tab, `t${pane.dataset.tab}`);
  const leading = [...document.querySelectorAll("[data-leading]")].map((place) =>
    showTable(place, `leading-${place.dataset.leading}`, `l${place.dataset.leading}`),
  );
  await Promise.all([...leading, list && pk.tabs(list, reveal)]);
  if (pk.state.get("record")) await openRecord(Number(pk.state.get("record")));
}

pk.pages.changes = () => pk.state.follow(show);
