// The head and the rows of a table, as elements.

const SIZE = 14;
const WHOLE = /^[<>≤≥(]?\s*[−+-]?\d[\d,]*/;

/** A value's part before the decimal point, and the rest. Words count as the first part. */
function split(text) {
  const whole = WHOLE.exec(text)?.[0] ?? text;
  return [whole, text.slice(whole.length)];
}

/** The widest of each part in a column, so that its decimal points stand in line. */
function partWidths(table, rows, column) {
  const widths = [0, 0];
  for (const row of rows) {
    const text = table.rows[row][column] ?? "";
    const weight = table.heading?.[row] ? 600 : 400;
    split(text).forEach((part, i) => {
      widths[i] = Math.max(widths[i], Math.ceil(pk.textWidth(part, SIZE, weight)));
    });
  }
  return widths;
}

function aligned(text, widths) {
  const part = (piece, i) => pk.el("span", { style: `min-width:${widths[i]}px` }, piece);
  return pk.el("span", { class: "parts" }, split(text).map(part));
}

/** A label, with a closing "(N = 86)" whole on a line of its own. */
function caption(label) {
  const [, name, size] = /^(.+?\s)(\(N ?= ?[\d,]+\))$/is.exec(label) ?? [null, label];
  return [name, size && pk.el("small", {}, size)];
}

function spanRow(columns) {
  const runs = [];
  for (const { span } of columns) {
    if (runs.at(-1)?.span === span) runs.at(-1).size++;
    else runs.push({ span, size: 1 });
  }
  const cell = ({ span, size }) =>
    span
      ? pk.el("th", { scope: "colgroup", colspan: size }, pk.el("span", {}, caption(span)))
      : pk.el("td", { colspan: size });
  return pk.el("tr", { class: "spans" }, runs.map(cell));
}

/** With `sort`, each label is a button that calls it with the column's index. */
pk.tableHead = ({ columns }, sort) => {
  const cell = ({ label, align, marker, about }, index) => {
    if (!label) return pk.el("td");
    const content = [pk.symbol(marker), caption(label)];
    const inner = sort ? pk.button(content, () => sort(index), { class: "sort" }) : content;
    return pk.el("th", { scope: "col", class: align, title: about || null }, inner);
  };
  const spans = columns.some(({ span }) => span) && spanRow(columns);
  return pk.el("thead", {}, spans, pk.el("tr", {}, columns.map(cell)));
};

function markBox(subject) {
  const onchange = () => pk.marked.toggle([subject]);
  return pk.el("input", {
    type: "checkbox",
    class: "marks",
    "aria-label": `Mark ${subject}`,
    onchange,
  });
}

/**
 * `openCell` is called with the index of the records behind a value. `under(row)` names a row's
 * headings where they are not shown. A row that is called `sought` stands out.
 */
pk.tableRows = (table, rows, { openCell, under, sought }) => {
  const widths = table.columns.map(
    ({ align }, column) => align === "decimal" && partWidths(table, rows, column),
  );
  return rows.map((row) => {
    const values = table.rows[row];
    const subject = table.subject?.[row];
    const profile = pk.profileAddress(subject);
    const named = profile ? Math.max(0, values.indexOf(subject)) : -1;
    const indent = under ? 0 : (table.indent?.[row] ?? 0);

    const cell = ({ align }, column) => {
      const text = values[column] ?? "";
      const records = table.cells?.[row][column] ?? null;
      let content = widths[column] ? aligned(text, widths[column]) : text;
      if (column === named) content = pk.el("a", { href: profile }, text ? content : subject);
      else if (text && records !== null && openCell) {
        const attributes = { class: "cell", title: "Show the records", "data-cell": records };
        content = pk.button(content, () => openCell(records), attributes);
      }
      if (subject && column === Math.max(0, named)) content = [markBox(subject), content];
      if (under && !column) content = [content, pk.el("small", { class: "under" }, under(row))];
      const names = column < table.stub && text;
      const attributes = {
        scope: names ? "row" : null,
        class: `${align}${text.length > 18 && text.includes(" ") ? " long" : ""}`,
        style: !column && indent ? `padding-left:${8 + 18 * indent}px` : null,
      };
      return pk.el(names ? "th" : "td", attributes, content);
    };
    const node = pk.el("tr", {}, table.columns.map(cell));
    node.classList.toggle("heading", Boolean(table.heading?.[row]));
    node.classList.toggle(
      "sought",
      Boolean(sought) && values[0].toLowerCase() === sought.toLowerCase(),
    );
    return Object.assign(node, { number: row });
  });
};

/** Highlights the rows of marked subjects, and the counts that hold any. */
pk.showMarkedRows = async (table, body, markedIn) => {
  for (const box of body.querySelectorAll(".marks")) {
    const row = box.closest("tr");
    box.checked = pk.marked.has(table.subject[row.number]);
    row.classList.toggle("marked", box.checked);
  }
  const counts = pk.marked.size && table.cells ? await markedIn?.() : null;
  for (const button of body.querySelectorAll("[data-cell]")) {
    const count = pk.marked.size ? counts?.[button.dataset.cell] : 0;
    button.classList.toggle("marked", Boolean(count));
    button.title = `Show the records${count ? `. Holds ${pk.plural(count, "marked subject")}` : ""}`;
  }
};
