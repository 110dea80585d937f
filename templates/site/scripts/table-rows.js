// Which of a table's rows are shown, and in what order. Indented rows stay under their heading.

const collator = new Intl.Collator("en", { numeric: true, sensitivity: "base" });
// A number, perhaps with more after it, as in "12 (4.7%)"; but no date or identifier.
const NUMBER = /^[<>≤≥]?\s*([−+-]?(?:\d[\d,]*)?\.?\d+(?:e[+-]?\d+)?)(?![\d:./-]|\w)/i;

function leadingNumber(text) {
  const found = NUMBER.exec(text);
  return found ? Number(found[1].replace("−", "-").replaceAll(",", "")) : null;
}

/** Each row's place by one column: numbers by value, then text, and blanks last either way. */
function ranks(rows, column, descending) {
  const sign = descending ? -1 : 1;
  const values = [...new Set(rows.map((row) => row[column] ?? ""))].map((text) => {
    const number = leadingNumber(text);
    return { text, number, group: number !== null ? 0 : text ? 1 : 2 };
  });
  values.sort(
    (a, b) => a.group - b.group || sign * (a.number - b.number || collator.compare(a.text, b.text)),
  );
  const places = new Map(values.map(({ text }, place) => [text, place]));
  return rows.map((row) => places.get(row[column] ?? ""));
}

/** The rows as a forest, by their indents. */
function nest({ rows, indent }) {
  const top = { depth: -1, children: [] };
  const path = [top];
  for (let row = 0; row < rows.length; row++) {
    const node = { row, depth: indent?.[row] ?? 0, children: [] };
    while (path.at(-1).depth >= node.depth) path.pop();
    path.at(-1).children.push(node);
    path.push(node);
  }
  return top.children;
}

/** The indented rows with nothing under them, such as an event's terms. */
const leaves = (nodes) =>
  nodes.flatMap((node) => (node.children.length ? leaves(node.children) : node.depth ? node : []));

/**
 * Returns `arrange(view)`, which gives the indices of rows. A view has `find`, `least`, `column`
 * and `descending`; `marked` keeps the marked subjects, and `ranked` does away with the headings.
 */
pk.arranger = (table) => {
  const forest = nest(table);
  let texts = null;

  return ({ find, least, column, descending, ranked, marked }) => {
    if (find) texts ??= table.rows.map((row) => row.join("\n"));
    const matches = pk.matcher(find);
    const places = column >= 0 ? ranks(table.rows, column, descending) : null;
    const chosen = marked && pk.marked.size && table.subject;
    const passes = (row) =>
      (!least || (table.weight?.[row] ?? Infinity) >= least) &&
      (!chosen || pk.marked.has(table.subject[row]));
    // A heading with nothing under it, such as "Any event", keeps its place at the top.
    const pinned = ({ row, children }) => Boolean(table.heading?.[row]) && !children.length;
    const order = (a, b) => pinned(b) - pinned(a) || places[a.row] - places[b.row];
    const shown = [];

    function visit(nodes, parentFound) {
      for (const { row, children } of places ? [...nodes].sort(order) : nodes) {
        const found = parentFound || matches(texts[row]);
        const mark = shown.push(row);
        if (children.length) visit(children, found);
        // A heading without a weight of its own goes when the threshold takes all of its rows.
        const emptied = least && children.length && (table.weight?.[row] ?? null) === null;
        if (shown.length === mark && !(found && passes(row) && !emptied)) shown.pop();
      }
    }

    visit(ranked ? leaves(forest) : forest, !find);
    return shown;
  };
};

/** For each row, the row of the heading that it stands under, or −1. */
pk.parents = ({ rows, indent }) => {
  const path = [];
  return rows.map((_, row) => {
    while (path.length && (indent?.[path.at(-1)] ?? 0) >= (indent?.[row] ?? 0)) path.pop();
    const parent = path.at(-1) ?? -1;
    path.push(row);
    return parent;
  });
};

/**
 * What a row means without the rows above it: the `headings` that it stands under, and its
 * `values` with the leading ones that were left blank because they repeat.
 */
pk.completer = (table) => {
  const parents = pk.parents(table);
  const { rows, stub, interactive, heading } = table;
  let above = [];
  const filled = rows.map((values, row) => {
    // A table that can be sorted repeats its values, so a blank there is a missing one.
    if (interactive || heading?.[row]) return ((above = []), values);
    const named = values.findIndex((value, column) => value || column >= stub);
    const whole = values.map((value, column) => (column < named ? (above[column] ?? "") : value));
    return (above = whole);
  });
  const headings = (row) => (row < 0 ? [] : [...headings(parents[row]), rows[row][0]]);
  return (row) => ({ headings: headings(parents[row]), values: filled[row] });
};
