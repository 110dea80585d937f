// Pointing at a chart's marks by mouse, touch or keyboard. All that lie at the nearest spot answer.

const REACH = 14;
// Points as close as this cannot be told apart.
const SAME_SPOT = 3;
// Within a box, the pointer must be on a point to mean it.
const REACH_IN_BOX = 4;
const SHAPES = ["symbol", "rect", "rule"];

function locate({ datum, bounds, mark, x, y }, dx, dy) {
  const box = { x1: dx + bounds.x1, x2: dx + bounds.x2, y1: dy + bounds.y1, y2: dy + bounds.y2 };
  return mark.marktype === "symbol"
    ? { datum, point: true, x: dx + x, y: dy + y }
    : { datum, point: false, ...box, x: (box.x1 + box.x2) / 2, y: (box.y1 + box.y2) / 2 };
}

/** The visible items that have something to say, with their places in the view's pixels. */
pk.marks = (view) => {
  // Keyed, since the ring round a point repeats that point.
  const found = new Map();
  const [left, top] = view.origin();
  const padding = view.padding();
  (function walk({ marktype, items }, x, y) {
    for (const item of items) {
      const { text, subject, about } = item.datum ?? {};
      if (marktype === "group") {
        item.items.forEach((child) => walk(child, x + (item.x || 0), y + (item.y || 0)));
      } else if (SHAPES.includes(marktype) && (text || subject || about)) {
        const mark = locate(item, x, y);
        const key = `${mark.x} ${mark.y} ${subject ?? ""} ${about ?? ""} ${text ?? ""}`;
        // Without their subjects, equal values at one spot are alike and are given once.
        if (!found.has(key)) found.set(key, mark);
      }
    }
  })(view.scenegraph().root, left + padding.left, top + padding.top);
  return [...found.values()];
};

function distance(mark, x, y) {
  if (mark.point) return Math.hypot(mark.x - x, mark.y - y);
  return Math.hypot(Math.max(mark.x1 - x, 0, x - mark.x2), Math.max(mark.y1 - y, 0, y - mark.y2));
}

/** The points at the nearest spot, the nearest first, and then the boxes that the pointer is in. */
function marksAt(marks, x, y) {
  const near = marks
    .map((mark) => [distance(mark, x, y), mark])
    .filter(([far]) => far <= REACH)
    .sort(([a], [b]) => a - b);
  const [far, point] = near.find(([, mark]) => mark.point) ?? [];
  const boxes = near.filter(([, mark]) => !mark.point);
  const within = boxes.filter(([own]) => !own).map(([, mark]) => mark);
  if (!point || far > (boxes[0]?.[0] ?? Infinity) + REACH_IN_BOX) {
    return within.length ? within : boxes.slice(0, 1).map(([, mark]) => mark);
  }
  const points = marks
    .filter((mark) => mark.point && distance(mark, point.x, point.y) <= SAME_SPOT)
    .sort((a, b) => distance(a, x, y) - distance(b, x, y));
  // A mean leads to the records of its box, which has all that it says and more.
  const means = ({ datum }) => !datum.subject && within.some((b) => b.datum.cell === datum.cell);
  return [...points.filter((mark) => !means(mark)), ...within];
}

/** Lets the reader point at, click and drag over a view of a chart. */
pk.pointAt = (view, chart) => {
  const { holder } = view;
  const halo = holder.appendChild(pk.el("div", { class: "halo", hidden: true }));
  const drag = pk.dragOver(view, chart, () => show([]));
  let touched = false;
  let focus = -1;

  function show(marks, pinned = false) {
    const [first] = marks;
    const entries = marks.map(({ datum }) => ({ ...datum, actions: chart.actions(datum) }));
    halo.hidden = !first?.point;
    holder.style.cursor = entries.some(({ actions }) => actions.length) ? "pointer" : "";
    chart.point(first?.datum.subject ?? "");
    if (!first) return pk.tooltip.hide();
    const { left, top } = holder.getBoundingClientRect();
    Object.assign(halo.style, { left: `${first.x}px`, top: `${first.y}px` });
    const at = { x: left + (first.point ? first.x : first.x2 - 8), y: top + first.y };
    pk.tooltip.show(entries, at, pinned);
  }

  function under({ clientX, clientY }) {
    const { left, top } = holder.getBoundingClientRect();
    return marksAt(view.marks, clientX - left, clientY - top);
  }

  /** A lone mark does the first of its actions. Among several, the reader chooses. */
  function act(marks, { shiftKey }) {
    const subjects = marks.map(({ datum }) => datum.subject).filter(Boolean);
    const marking = subjects.length && (shiftKey || chart.tools.mode === "mark");
    if (!marking && (touched || marks.length > 1)) return show(marks, true);
    show([]);
    if (marking) pk.marked.toggle(subjects);
    else if (marks.length) chart.actions(marks[0].datum)[0]?.[1]();
  }

  const hover = (event, marks) => {
    if (event.pointerType !== "touch" && !drag.active && !pk.tooltip.pinned) show(marks());
  };
  holder.addEventListener("pointerdown", ({ pointerType }) => (touched = pointerType === "touch"));
  holder.addEventListener("pointermove", (event) => hover(event, () => under(event)));
  holder.addEventListener("pointerleave", (event) => hover(event, () => []));
  holder.onclick = (event) => drag.active || act(under(event), event);
  holder.ondblclick = (event) => under(event).length || chart.resetZoom();
  holder.onblur = () => pk.tooltip.pinned || show([]);
  holder.onkeydown = (event) => {
    if (pk.keyIsTaken(event)) return;
    touched = false;
    const marks = view.marks.toSorted((a, b) => Math.round(a.x - b.x) || a.y - b.y);
    const step = { ArrowDown: 1, ArrowUp: -1 }[event.key];
    const factor = { "+": 0.5, "=": 0.5, "-": 2 }[event.key];
    if (step) {
      focus = (Math.max(focus, step < 0 ? 0 : -1) + step + marks.length) % marks.length || 0;
      show(marks.slice(focus, focus + 1));
    } else if (factor) {
      show([]);
      pk.zoomAbout(view, chart, marks[focus], factor);
      focus = -1;
    } else if (event.key === "Enter") act(marks[focus] ? [marks[focus]] : [], event);
    else if (event.key === "0") chart.resetZoom();
    else return;
    event.preventDefault();
  };
};
