// A table of finished strings with its controls. Only a page of rows is ever in the document.

const PAGE = 400;
// Longer tables scroll under their head.
const LONG = 60;

const counted = ({ interactive, threshold, rows }) =>
  interactive || threshold || rows.length > LONG;

function readView(key) {
  const get = (name) => (key ? pk.state.get(`${key}.${name}`) : "");
  const sort = Number(get("sort")) || 0;
  return {
    find: get("find"),
    least: Number(get("least")) || 0,
    column: Math.abs(sort) - 1,
    descending: sort < 0,
    page: Math.max(0, Math.floor(Number(get("page")) || 1) - 1),
  };
}

function writeView(key, { find, least, column, descending, page }) {
  if (!key) return;
  pk.state.set({
    [`${key}.find`]: find,
    [`${key}.least`]: least || "",
    [`${key}.sort`]: (descending ? -1 : 1) * (column + 1) || "",
    [`${key}.page`]: page ? page + 1 : "",
  });
}

/** The headings that a page repeats when it starts inside a group. */
function headingsOver({ indent }, rows, first) {
  const found = [];
  for (let at = first, depth = indent?.[rows[at]]; depth > 0 && at--;) {
    if (indent[rows[at]] >= depth) continue;
    found.unshift(rows[at]);
    depth = indent[rows[at]];
  }
  return found;
}

function filters(table, view, change) {
  const find = pk.el("input", {
    type: "search",
    value: view.find,
    placeholder: "Find in this table",
    "aria-label": "Find in this table",
    oninput: () => change({ find: find.value.trim() }),
  });
  const least = pk.el("input", {
    type: "number",
    min: 0,
    step: "any",
    value: view.least,
    oninput: () => change({ least: Number(least.value) || 0 }),
  });
  return [table.interactive && find, table.threshold && pk.el("label", {}, table.threshold, least)];
}

/**
 * Options: `key` keeps the search, order and page in the address; `openCell` shows the records
 * behind a value; `name` offers the rows shown as a CSV file of that name; `bare` omits controls.
 */
pk.table = (table, { key, openCell, name, bare } = {}) => {
  const arrange = pk.arranger(table);
  const view = readView(key);
  let rows = arrange(view);

  function change(changes) {
    Object.assign(view, { page: 0 }, changes);
    if (!("page" in changes)) rows = arrange(view);
    show();
    scroller.scrollTop = 0;
    writeView(key, view);
  }

  // A third click restores the table's own order. Counts are first sorted from the largest.
  function sort(column) {
    const first = table.columns[column].align === "decimal";
    if (column !== view.column) change({ column, descending: first });
    else if (view.descending === first) change({ descending: !first });
    else change({ column: -1, descending: false });
  }

  function show() {
    const last = Math.max(0, Math.ceil(rows.length / PAGE) - 1);
    view.page = Math.min(view.page, last);
    const from = view.page * PAGE;
    const shown = bare ? rows : rows.slice(from, from + PAGE);
    body.replaceChildren(
      ...pk.tableRows(table, [...headingsOver(table, rows, from), ...shown], openCell),
    );
    [...head.lastChild.children].forEach((cell, column) => {
      if (column !== view.column) cell.removeAttribute("aria-sort");
      else cell.setAttribute("aria-sort", view.descending ? "descending" : "ascending");
    });
    const all = rows.length < table.rows.length ? ` (${pk.count(table.rows.length)} in all)` : "";
    const range = last ? `${pk.count(from + 1)}–${pk.count(from + shown.length)} of ` : "";
    status.textContent = counted(table) ? range + pk.plural(rows.length, "row") + all : "";
    pager.hidden = !last;
    pager.firstChild.disabled = !view.page;
    pager.lastChild.disabled = view.page === last;
  }

  const head = pk.tableHead(table, table.interactive && sort);
  const body = pk.el("tbody");
  const scroller = pk.el(
    "div",
    {
      class: `scroller${table.rows.length > LONG && !bare ? " long" : ""}`,
      tabindex: 0,
      role: "group",
      "aria-label": table.title || "Table",
    },
    pk.el("table", { class: "data" }, head, body),
  );
  const status = pk.el("span", { class: "status", role: "status" });
  const pager = pk.el(
    "span",
    { class: "segments" },
    pk.button("‹ Previous", () => change({ page: view.page - 1 })),
    pk.button("Next ›", () => change({ page: view.page + 1 })),
  );
  const save = () =>
    pk.saveCsv(
      name,
      table.columns,
      rows.map((row) => table.rows[row]),
    );
  const controls = pk.el(
    "div",
    { class: "table-controls" },
    filters(table, view, change),
    status,
    pager,
    name && pk.button("Save as CSV", save, { class: "link" }),
  );
  show();
  const parts = counted(table) ? [controls, scroller] : [scroller, controls];
  return pk.el("div", { class: "table" }, bare ? scroller : parts);
};
