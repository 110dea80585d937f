// Pointing at a chart's marks by mouse, touch or keyboard. The nearest mark in reach answers.

const REACH = 14;
const SHAPES = ["symbol", "rect", "rule"];

function locate({ datum, bounds, mark, x, y }, dx, dy) {
  const box = { x1: dx + bounds.x1, x2: dx + bounds.x2, y1: dy + bounds.y1, y2: dy + bounds.y2 };
  return mark.marktype === "symbol"
    ? { datum, point: true, x: dx + x, y: dy + y }
    : { datum, point: false, ...box, x: (box.x1 + box.x2) / 2, y: (box.y1 + box.y2) / 2 };
}

/** The visible items that have something to say, with their places in the view's pixels. */
pk.marks = (view) => {
  // Keyed, since the ring round a marked point repeats that point.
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
        found.set([mark.x, mark.y, subject, about, text].join(), mark);
      }
    }
  })(view.scenegraph().root, left + padding.left, top + padding.top);
  return [...found.values()];
};

/** A point right under the pointer wins over the box that it lies on. */
function nearest(marks, x, y) {
  let best = null;
  let least = REACH;
  for (const mark of marks) {
    const distance = mark.point
      ? Math.hypot(mark.x - x, mark.y - y)
      : 5 +
        Math.hypot(Math.max(mark.x1 - x, 0, x - mark.x2), Math.max(mark.y1 - y, 0, y - mark.y2));
    if (distance <= least) [best, least] = [mark, distance];
  }
  return best;
}

/**
 * `actions(datum)` lists what can be done with a mark. A click, or Enter, does the first.
 * `pointed(subject)` is told whose mark is pointed at.
 */
pk.pointAt = (holder, view, actions, pointed) => {
  const halo = holder.appendChild(pk.el("div", { class: "halo", hidden: true }));
  let touched = false;
  let focus = -1;

  function show(mark, pinned = false) {
    halo.hidden = !mark?.point;
    holder.style.cursor = mark && actions(mark.datum).length ? "pointer" : "";
    pointed(mark?.datum.subject ?? "");
    if (!mark) return pk.tooltip.hide();
    const { left, top } = holder.getBoundingClientRect();
    Object.assign(halo.style, { left: `${mark.x}px`, top: `${mark.y}px` });
    const at = { x: left + (mark.point ? mark.x : mark.x2 - 8), y: top + mark.y };
    pk.tooltip.show(mark.datum, at, actions(mark.datum), pinned);
  }

  function under({ clientX, clientY }) {
    const { left, top } = holder.getBoundingClientRect();
    return nearest(pk.marks(view), clientX - left, clientY - top);
  }

  function act(mark) {
    show(null);
    if (mark) actions(mark.datum)[0]?.[1]();
  }

  holder.onpointerdown = ({ pointerType }) => (touched = pointerType === "touch");
  holder.onpointermove = (event) => event.pointerType !== "touch" && show(under(event));
  holder.onpointerleave = (event) => event.pointerType !== "touch" && show(null);
  holder.onclick = (event) => (touched ? show(under(event), true) : act(under(event)));
  holder.onblur = () => touched || show(null);
  holder.onkeydown = (event) => {
    const step = { ArrowDown: 1, ArrowUp: -1 }[event.key];
    if (!step && event.key !== "Enter") return;
    event.preventDefault();
    const marks = pk.marks(view).sort((a, b) => Math.round(a.x - b.x) || a.y - b.y);
    if (!step) return act(marks[focus]);
    focus = (Math.max(focus, step < 0 ? 0 : -1) + step + marks.length) % marks.length || 0;
    show(marks[focus]);
  };
};
