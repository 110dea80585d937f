// Dragging over a view, to zoom its numeric axes or to mark the subjects within.

// A shorter drag is a click, and one as thin as this leaves that axis alone.
const LEAST_DRAG = 6;
const LEAST_SIDE = 14;

/** The pixels from the view's left or top between which an axis runs. */
function extent({ vega }, along) {
  const offset = vega.padding()[along === "x" ? "left" : "top"];
  return vega
    .scale(along)
    .range()
    .map((end) => end + offset)
    .sort((a, b) => a - b);
}

const sorted = (a, b) => (a < b ? [a, b] : [b, a]);

/** For each axis that a drag zooms, the pixels that it spans. */
function spans(view, from, to) {
  const found = {};
  for (const along of Object.keys(view.axes)) {
    const [least, most] = extent(view, along);
    const ends = sorted(from[along], to[along]).map((at) => Math.max(least, Math.min(most, at)));
    if (ends[1] - ends[0] >= LEAST_SIDE) found[along] = ends;
  }
  return found;
}

/** Calls `started` when a drag begins. The result is `active` until the click that ends one. */
pk.dragOver = (view, chart, started) => {
  const { holder } = view;
  const frame = holder.appendChild(pk.el("div", { class: "brush", hidden: true }));
  const drag = { active: false };
  let from = null;

  function place({ clientX, clientY }) {
    const { left, top } = holder.getBoundingClientRect();
    return { x: clientX - left, y: clientY - top };
  }

  function area(event) {
    const to = place(event);
    if (from.marks) return { x: sorted(from.x, to.x), y: sorted(from.y, to.y) };
    return spans(view, from, to);
  }

  function stop() {
    from = null;
    frame.hidden = true;
    setTimeout(() => (drag.active = false));
  }

  holder.addEventListener("pointerdown", (event) => {
    drag.active = false;
    const armed = event.pointerType !== "touch" || chart.node.classList.contains("armed");
    const marks = event.shiftKey || chart.tools.mode === "mark";
    if (armed && !event.button) from = { ...place(event), marks };
  });
  holder.addEventListener("pointermove", (event) => {
    if (from && !event.buttons) stop();
    if (!from) return;
    const { x, y } = place(event);
    if (!drag.active) {
      if (Math.hypot(x - from.x, y - from.y) < LEAST_DRAG) return;
      drag.active = true;
      holder.setPointerCapture(event.pointerId);
      started();
    }
    const chosen = area(event);
    const [[left, right], [top, bottom]] = ["x", "y"].map((a) => chosen[a] ?? extent(view, a));
    frame.hidden = !chosen.x && !chosen.y;
    frame.style.cssText = `left:${left}px;top:${top}px;width:${right - left}px;height:${bottom - top}px`;
  });
  holder.addEventListener("pointerup", (event) => {
    if (from && drag.active) (from.marks ? mark : zoom)(view, chart, area(event));
    stop();
  });
  holder.addEventListener("pointercancel", stop);
  holder.addEventListener("keydown", ({ key }) => key === "Escape" && stop());
  return drag;
};

function zoom(view, chart, spanned) {
  const ranges = Object.entries(spanned).map(([along, ends]) => [
    along,
    sorted(...ends.map((pixels) => view.valueAt(along, pixels))),
  ]);
  chart.zoom(view, Object.fromEntries(ranges));
}

function mark(view, chart, { x: [left, right], y: [top, bottom] }) {
  const inside = view.marks.filter(
    ({ x, y }) => x >= left && x <= right && y >= top && y <= bottom,
  );
  pk.marked.add(inside.map(({ datum }) => datum.subject).filter(Boolean));
}

/** Makes each numeric axis `factor` times as long, about a mark or else about its middle. */
pk.zoomAbout = (view, chart, mark, factor) => {
  const ranges = Object.keys(view.axes).map((along) => {
    const { low, high, log } = view.window(along);
    const [warp, unwarp] = log ? [Math.log, Math.exp] : [Number, Number];
    const centre = mark ? warp(view.valueAt(along, mark[along])) : (warp(low) + warp(high)) / 2;
    return [along, [low, high].map((end) => unwarp(centre + factor * (warp(end) - centre)))];
  });
  return chart.zoom(view, Object.fromEntries(ranges));
};
