// Buttons on any page that open a finding's table, or the source rows under a reason.

const MOST_RANGES = 2000;

/** Row numbers as ranges, such as 1–36. */
function ranges(numbers) {
  const rows = Int32Array.from(numbers).sort();
  const found = [];
  for (let first = 0, last = 0; first < rows.length; first = ++last) {
    while (rows[last + 1] === rows[last] + 1) last++;
    found.push(first === last ? `${rows[first]}` : `${rows[first]}–${rows[last]}`);
  }
  return found;
}

function showRows({ rows: file, group, dataset, reason, published }, state) {
  const fill = async (body) => {
    const rows = pk.rowGroups(await pk.load(pk.config.data + file))[Number(group)];
    const all = ranges(rows);
    const records = () => pk.attempt(body, () => pk.showRecords(body, dataset, rows));
    const save = () =>
      pk.save(
        `${dataset}-rows.csv`,
        new Blob([`row\r\n${rows.join("\r\n")}\r\n`], { type: "text/csv" }),
      );
    const cut = all.length > MOST_RANGES ? " … The CSV file lists them all." : "";
    body.append(
      pk.el(
        "div",
        { class: "table-controls" },
        pk.el(
          "span",
          { class: "status" },
          `${pk.plural(rows.length, "row")}, counted from 1 in the source file`,
        ),
        published !== undefined && pk.hasRecords(dataset) && pk.button("Show the records", records),
        pk.button("CSV", save),
      ),
      pk.el("p", { class: "row-numbers", tabindex: 0 }, all.slice(0, MOST_RANGES).join(", ") + cut),
    );
  };
  pk.dialog(`${dataset}: ${reason}`, fill, state);
}

function showEvidence(button, state) {
  const title = button.closest("li").querySelector(".finding").textContent;
  const fill = async (body) => {
    const table = await pk.load(pk.config.data + button.dataset.evidence);
    if (table.title) body.append(pk.el("p", { class: "muted" }, table.title));
    body.append(pk.table(table, { key: "in", name: "finding" }));
  };
  pk.dialog(title, fill, state);
}

pk.startEvidence = () => {
  for (const button of document.querySelectorAll("[data-rows], [data-evidence]")) {
    const { rows, group, evidence } = button.dataset;
    const state = { open: evidence ?? `${rows}/${group}` };
    button.dataset.opens = state.open;
    button.onclick = () =>
      evidence ? showEvidence(button, state) : showRows(button.dataset, state);
  }
};
