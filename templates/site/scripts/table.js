// A table of finished strings with its controls. Only a page of rows is ever in the document.

const PAGE = 400;
// Longer tables scroll under their head.
const LONG = 30;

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
    ranked: Boolean(get("ranked")),
    marked: Boolean(get("marked")),
    page: Math.max(0, Math.floor(Number(get("page")) || 1) - 1),
  };
}

function writeView(key, { find, least, column, descending, ranked, marked, page }) {
  if (!key) return;
  pk.state.set({
    [`${key}.find`]: find,
    [`${key}.least`]: least || "",
    [`${key}.sort`]: (descending ? -1 : 1) * (column + 1) || "",
    [`${key}.ranked`]: ranked ? 1 : "",
    [`${key}.marked`]: marked ? 1 : "",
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
  const tick = (label, checked, set) => {
    const onchange = ({ target }) => set(target.checked);
    return pk.el("label", {}, pk.el("input", { type: "checkbox", checked, onchange }), label);
  };
  // Ranking needs a column, and the first of numbers is as good a start as any.
  const counts = table.columns.findIndex(({ align }) => align === "decimal");
  const rank = tick("Rank across headings", view.ranked, (ranked) =>
    change(ranked && view.column < 0 ? { ranked, column: counts, descending: true } : { ranked }),
  );
  const only = tick("Only marked subjects", view.marked, (marked) => change({ marked }));
  return [
    table.interactive && find,
    table.threshold && pk.el("label", {}, table.threshold, least),
    table.interactive && table.indent && rank,
    table.subject && pk.marked.watch(only, () => (only.hidden = !pk.marked.size)),
  ];
}

/** Every row whole: under the names of its headings, and with no value left blank as a repeat. */
function save(name, table, rows, complete) {
  const isLabel = (row) => table.heading?.[row] && table.rows[row].slice(1).every((one) => !one);
  const parents = new Set(pk.parents(table));
  const whole = rows
    .filter((row) => !(isLabel(row) && parents.has(row)))
    .map((row) => {
      const { headings, values } = complete(row);
      return { headings: parents.has(row) ? [...headings, values[0]] : headings, values };
    });
  const depth = whole.reduce((most, { headings }) => Math.max(most, headings.length), 0);
  const levels = Array.from({ length: depth }, (_, level) => level);
  pk.saveCsv(
    name,
    [
      ...levels.map((level) => ({ label: level ? `Heading ${level + 1}` : "Heading" })),
      ...table.columns,
    ],
    whole.map(({ headings, values }) => [
      ...levels.map((level) => headings[level] ?? ""),
      ...values,
    ]),
  );
}

/** A line under the head that names what has scrolled away: the top row's headings, arm or visit. */
function keepContext(scroller, head, body, complete, table) {
  const line = pk.el("div", { class: "context-line", hidden: true, "aria-hidden": "true" });
  scroller.addEventListener("scroll", () => {
    const top = scroller.getBoundingClientRect().top + head.offsetHeight + 24;
    const first = [...body.rows].find((row) => row.getBoundingClientRect().bottom > top + 6);
    const { headings = [], values = [] } = first ? complete(first.number) : {};
    const repeats = values.filter((_, column) => !table.rows[first.number][column]);
    const names = [...headings, ...repeats].filter(Boolean);
    line.hidden = scroller.scrollTop < 8 || !names.length || body.classList.contains("ranked");
    line.style.cssText = `top:${head.offsetHeight}px;width:${scroller.clientWidth}px`;
    line.replaceChildren(pk.el("span", {}, names.join(" › ")));
  });
  return line;
}

/**
 * Options: `key` keeps the search, order and page in the address; `openCell` shows the records
 * behind a value, and `markedIn` resolves to how many marked subjects each has; `name` offers the
 * rows shown as a CSV file of that name; `bare` omits controls.
 */
pk.table = (table, { key, openCell, markedIn, name, bare } = {}) => {
  const arrange = pk.arranger(table);
  const complete = pk.completer(table);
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
    const listed = view.ranked ? shown : [...headingsOver(table, rows, from), ...shown];
    const under = view.ranked && ((row) => complete(row).headings.join(" › "));
    body.classList.toggle("ranked", view.ranked);
    body.replaceChildren(...pk.tableRows(table, listed, { openCell, under, sought: view.find }));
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
    markAll?.showMarks();
    pk.showMarkedRows(table, body, markedIn);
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
  const subjects = () => [...new Set(rows.map((row) => table.subject[row]))].filter(Boolean);
  const noun = (count) => (count === 1 ? "this subject" : `these ${pk.count(count)} subjects`);
  const markAll = table.subject && pk.marked.button(subjects, noun, { class: "link" });
  const controls = pk.el(
    "div",
    { class: "table-controls" },
    filters(table, view, change),
    status,
    pager,
    markAll,
    name && pk.button("Save as CSV", () => save(name, table, rows, complete), { class: "link" }),
  );
  const context = keepContext(scroller, head, body, complete, table);
  const framed = pk.el("div", { class: "framed" }, scroller, context);
  const parts = counted(table) ? [controls, framed] : [framed, controls];
  const node = pk.el("div", { class: "table" }, bare ? framed : parts);
  show();
  return pk.marked.watch(node, () => {
    if (!view.marked) return pk.showMarkedRows(table, body, markedIn);
    rows = arrange(view);
    return show();
  });
};
