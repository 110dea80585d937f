// The shapes that pick subjects out in a view: those marked, and the one followed.

const INK = "#1c2229";
const NONE = "transparent";
const SIGHT = "M-1,-.4V-1H-.4M.4,-1H1V-.4M1,.4V1H.4M-.4,1H-1V.4";
const HIGHLIGHT = { fill: "#ffd84d", color: "#8a6100" };
const MUTE = { subject: "", about: "", text: "" };

const key = (body) =>
  `<svg xmlns="http://www.w3.org/2000/svg" width="18" height="18" viewBox="-9 -9 18 18">${body}</svg>`;

pk.KEYS = {
  followed: key(
    `<path d="${SIGHT}" transform="scale(7)" fill="none" stroke="${INK}" stroke-width=".28"/>`,
  ),
  marked: key(`<circle r="7" fill="${HIGHLIGHT.fill}" stroke="${HIGHLIGHT.color}"/>`),
};

/** One row for each place, since a ring repeats the point within it. */
function distinct(rows) {
  const found = new Map();
  for (const row of rows) {
    const place = `${row.subject} ${row.x} ${row.y} ${row.frame}`;
    if (!found.has(place)) found.set(place, row);
  }
  return [...found.values()];
}

/** The name of the subject, beside their point and on the side that has the room. */
function nameTag(view, { x, y, dx, dy, subject }) {
  const size = 12 * view.magnify;
  const width = pk.textWidth(subject, size, 600) + 0.7 * size;
  const { low, high, log } = view.window("x");
  const right = x < (log ? Math.sqrt(low * high) : (low + high) / 2);
  const left = dx + (right ? size : -size - width);
  const corners = { dx: left, dx2: left + width, dy: dy - 0.7 * size, dy2: dy + 0.7 * size };
  const words = { label: subject, size, weight: 600, color: "#fff", align: "center", angle: 0 };
  return {
    rect: { x, y, x2: x, y2: y, ...corners, fill: INK, color: NONE, weight: 0, opacity: 0.85 },
    text: { x, y, dx: left + width / 2, dy, ...words },
  };
}

/** The followed subject's way to this frame, or from visit to visit in a still chart. */
function path(view, points, { subject, frame, animated }) {
  const { x, y } = view.drawing;
  if (!animated) return x.numeric || !y.numeric ? [] : points.toSorted((a, b) => a.x - b.x);
  const rows = view.pointsOf(subject).filter((row) => row.frame >= 0 && row.frame <= frame);
  return distinct(rows).sort((a, b) => a.frame - b.frame);
}

/**
 * Rows for the overlays, by shape. `shown` holds the view's rows of subjects, by shape too.
 * Also gives the `subjects` that were found among those marked and followed.
 */
pk.pickOut = (view, shown, look) => {
  const { magnify } = view;
  const over = { line: [], rect: [], point: [], text: [], subjects: new Set() };
  const add = (shape, rows, changes) =>
    rows.forEach((row) => over[shape].push(pk.copyRow(row, { ...MUTE, ...changes })));
  let lines = 0;
  const addLines = (rows, changes) =>
    rows.forEach((row, i) => {
      if (row.line !== rows[i - 1]?.line || !i) lines++;
      add("line", [row], { ...changes, line: lines });
    });
  const ring = (width, more) => ({
    shape: "circle",
    size: (width * magnify) ** 2,
    opacity: 1,
    ...more,
  });
  const of = (test) => {
    const own = (rows) => rows.filter(({ subject }) => subject && test(subject));
    return { point: distinct(own(shown.point)), line: own(shown.line), rect: own(shown.rect) };
  };

  const marked = of(pk.marked.has);
  addLines(marked.line, { color: HIGHLIGHT.fill, weight: 6 * magnify, opacity: 0.8, dash: "" });
  addLines(marked.line, { opacity: 1 });
  add("rect", marked.rect, { ...HIGHLIGHT, opacity: 0.7 });
  add("point", marked.point, ring(15, { ...HIGHLIGHT, weight: 0.8, opacity: 0.9 }));

  const pointed = of((subject) => subject === look.pointed && subject !== look.subject);
  addLines(pointed.line, { weight: 3 * magnify, opacity: 1 });
  add("point", pointed.point, ring(16, { fill: "#14568f", color: NONE, opacity: 0.25 }));

  const lit = look.spotlight ? distinct(shown.point.filter(look.spotlight)) : [];
  add("point", lit, ring(17, { fill: NONE, color: "#14568f", weight: 2.5 }));

  const followed = of((subject) => subject === look.subject);
  const way = look.subject && !followed.line.length ? path(view, followed.point, look) : [];
  const trace = way.map((row) => pk.copyRow(row, { line: 0 }));
  const thin = { color: INK, weight: 1.2 * magnify, opacity: 0.7, dash: "" };
  // A value in the strip for zeros is joined like any other while nothing is cut.
  const onAxis = trace.filter((row) => !view.drawing.y.log || row.y > 0);
  addLines(view.windows.length ? pk.cutLines(onAxis, view.bothWindows) : trace, thin);
  const steps = way.filter((row) => row.frame < look.frame && row.fill !== NONE);
  const step = ring(5, { fill: "#fff", color: INK, weight: 1 });
  if (look.animated)
    add(
      "point",
      steps.filter((row) => pk.within(row, view.windows)),
      step,
    );
  addLines(followed.line, { color: "#fff", weight: 6 * magnify, opacity: 0.9, dash: "" });
  addLines(followed.line, { color: INK, weight: 2.5 * magnify, opacity: 1, dash: "" });
  add("rect", followed.rect, { fill: NONE, color: INK, weight: 2 });
  add("point", followed.point, ring(17, { shape: SIGHT, fill: NONE, color: INK, weight: 1.8 }));

  // The points themselves go on top. This is also what draws those that a box holds.
  for (const row of distinct([...marked.point, ...followed.point])) {
    over.point.push(pk.copyRow(row, { opacity: 1 }));
  }
  const last = (followed.point.length ? followed.point : followed.line).reduce(
    (a, b) => (a && a.x > b.x ? a : b),
    null,
  );
  if (last) {
    const tag = nameTag(view, last);
    over.rect.push(tag.rect);
    over.text.push(tag.text);
  }
  for (const rows of [marked, followed].flatMap(Object.values)) {
    rows.forEach(({ subject }) => over.subjects.add(subject));
  }
  return over;
};
