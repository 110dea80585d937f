// What is left of a view's rows within a zoom. Vega's scales clamp, so without this whatever lies
// outside would be drawn on the edge. A window has `along`, `low`, `high`, `log` and `strip`.

const ARROWS = {
  y: ["M-1,-1.7L0,0L1,-1.7", "M-1,1.7L0,0L1,1.7"],
  x: ["M1.7,-1L0,0L1.7,1", "M-1.7,-1L0,0L-1.7,1"],
};

const follows = ({ ties }, along) => ties === "xy" || ties === along;
const warp = (value, { log }) => (log ? Math.log(value) : value);

function meets(row, { along, low, high, log, strip }) {
  if (!follows(row, along)) return true;
  const [one, other] = [row[along], row[`${along}2`] ?? row[along]];
  const most = Math.max(one, other);
  // The strip for zeros stays beside a log axis, however it is zoomed.
  if (log && most <= 0) return strip;
  return most >= low && Math.min(one, other) <= high;
}

pk.within = (row, windows) => windows.every((window) => meets(row, window));

/** The rows of a segment at which one of `fields` crosses an end of its window, in order. */
function crossings(from, to, fields) {
  const shares = fields
    .flatMap(([name, window]) => {
      const [start, end] = [warp(from[name], window), warp(to[name], window)];
      return [window.low, window.high].map((edge) => (warp(edge, window) - start) / (end - start));
    })
    .filter((share) => share > 0 && share < 1);
  return shares
    .sort((a, b) => a - b)
    .map((share) => {
      const row = { ...from };
      for (const [name, window] of fields) {
        const value = (1 - share) * warp(from[name], window) + share * warp(to[name], window);
        row[name] = window.log ? Math.exp(value) : value;
      }
      return row;
    });
}

/** Copies of lines or bands, broken where they leave the windows of both axes. */
pk.cutLines = (rows, [x, y], band = false) => {
  const fields = [["x", x], ["y", y], ...(band ? [["y2", y]] : [])];
  const inside = (value, { low, high }) => {
    const slack = 1e-9 * (high - low);
    return value >= low - slack && value <= high + slack;
  };
  // A band's edges run on along the end of the y axis, where the scale holds them.
  const shown = (row) => inside(row.x, x) && (band || inside(row.y, y));
  const kept = [];
  let line = 0;
  rows.forEach((row, i) => {
    const joined = i > 0 && rows[i - 1].line === row.line;
    if (!joined) line++;
    for (const vertex of [...(joined ? crossings(rows[i - 1], row, fields) : []), row]) {
      if (shown(vertex)) kept.push({ ...unnumbered(vertex), line });
      else line++;
    }
  });
  return kept;
};

/** A copy without the number by which Vega knows a row. */
const unnumbered = (row) => Object.fromEntries(Object.entries(row));
pk.copyRow = (row, changes) => Object.assign(unnumbered(row), changes);

/** Arrows where a whisker, error bar or box runs on, and rules that open a box's cut edge. */
pk.cutEnds = (rows, shape, windows, magnify) => {
  const found = { point: [], rule: [] };
  for (const row of rows.filter(({ ties }) => ties === "xy")) {
    for (const { along, low, high } of windows) {
      const [least, most] = [row[along], row[`${along}2`]].sort((a, b) => a - b);
      const across = along === "x" ? "y" : "x";
      [least < low, most > high].forEach((cut, side) => {
        if (!cut || least === most) return;
        const edge = { [along]: side ? high : low, [`d${along}`]: 0 };
        const middle = (row[across] + row[`${across}2`]) / 2;
        const { color, weight } = row;
        const arrow = { shape: ARROWS[along][side], size: 44 * magnify ** 2, fill: "transparent" };
        const place = { ...edge, [across]: middle, [`d${across}`]: row[`d${across}`] };
        found.point.push({ ...place, ...arrow, color, weight, opacity: 1 });
        if (shape !== "rect") return;
        const far = { [`${along}2`]: edge[along], [`d${along}2`]: 0 };
        const blank = { color: "#fff", weight: weight + 1, dash: "", subject: "", about: "" };
        found.rule.push(pk.copyRow(row, { ...edge, ...far, ...blank, text: "" }));
      });
    }
  }
  return found;
};
