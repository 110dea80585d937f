// Pointing at a chart's marks by mouse, touch or keyboard. The nearest mark in reach answers.

const REACH = 14;

/** The visible items that have something to say, with their boxes in the view's pixels. */
pk.marks = (view) => {
  const found = [];
  const [left, top] = view.origin();
  const padding = view.padding();
  (function walk(mark, x, y) {
    for (const item of mark.items) {
      if (mark.marktype === "group") {
        item.items.forEach((child) => walk(child, x + (item.x || 0), y + (item.y || 0)));
      } else if (mark.interactive && ["symbol", "rect", "rule"].includes(mark.marktype)) {
        const { datum, bounds } = item;
        if (!(datum?.text || datum?.subject || datum?.about) || bounds.empty()) continue;
        const box = { x1: x + bounds.x1, x2: x + bounds.x2, y1: y + bounds.y1, y2: y + bounds.y2 };
        const centre = { x: (box.x1 + box.x2) / 2, y: (box.y1 + box.y2) / 2 };
        found.push({ datum, point: mark.marktype === "symbol", ...box, ...centre });
      }
    }
  })(view.scenegraph().root, left + padding.left, top + padding.top);
  return found;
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

/** `actions(datum)` lists what can be done with a mark. A click, or Enter, does the first. */
pk.pointAt = (holder, view, actions) => {
  const halo = holder.appendChild(pk.el("div", { class: "halo", hidden: true }));
  let touched = false;
  let focus = -1;

  function show(mark, pinned = false) {
    halo.hidden = !mark?.point;
    holder.style.cursor = mark && actions(mark.datum).length ? "pointer" : "";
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
