// A crowd of points, put straight into Vega's scenegraph for Vega to paint. Its interpreter would
// spend longer on their expressions, which only copy columns, than a step of a slider may take.

/** As the clamped scale of the view's specification has it, over a `range` of pixels. */
function scale({ low, high, log }, [start, end]) {
  const warp = log ? Math.log : (value) => value;
  const [origin, stretch] = [warp(low), (end - start) / (warp(high) - warp(low))];
  return (value) => start + stretch * (warp(Math.max(low, Math.min(high, value))) - origin);
}

/** Makes `rows` the items of the view's layer with that number. The next run paints them. */
pk.placeCrowd = (view, layer, rows) => {
  const [group] = view.vega.scenegraph().root.items;
  const mark = group.items.find(({ name }) => name === `layer_${layer}_marks`);
  const [x, y] = view.bothWindows.map((window) => scale(window, view.range(window.along)));
  mark.items = rows.map((datum) => {
    const { shape, size, fill, color: stroke, weight: strokeWidth, opacity } = datum;
    const [left, top, reach] = [x(datum.x) + datum.dx, y(datum.y) + datum.dy, Math.sqrt(size)];
    const bounds = mark.bounds.clone().set(left - reach, top - reach, left + reach, top + reach);
    return {
      mark,
      datum,
      bounds,
      x: left,
      y: top,
      shape,
      size,
      fill,
      stroke,
      strokeWidth,
      opacity,
    };
  });
  const { clientWidth, clientHeight } = view.holder;
  view.vega.dirty({ mark, bounds: mark.bounds.clone().set(-20, -20, clientWidth, clientHeight) });
};
