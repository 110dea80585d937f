// One lane of values, opened to a chart of its own: for all of its days, or for one visit.

const HEIGHT = 280;
const LEFT = 60;
// A visit with so many samples is a profile worth seeing alone.
const LEAST_SAMPLES = 3;

/** An axis over the records' own times: hours within a visit that has them, else study days. */
function timeAxis(records, width, hourly) {
  const [first, last] = pk.extent(records.map(({ day }) => day));
  const range = first < last ? [first, last] : [first - 1, last + 1];
  const x = (at) => LEFT + ((at - range[0]) / (range[1] - range[0])) * (width - LEFT - 20);
  const ticks = pk.ticks(range, Math.floor(width / 80), { unit: hourly ? "hours" : "days" });
  return { first, last, left: LEFT, width, x, ticks };
}

function picture(records, group, width, { visit, log }) {
  const own = visit ? records.filter((record) => record.visit === visit) : records;
  const brief = pk.extent(own.map(({ day }) => day)).reduce((low, high) => high - low) <= 15;
  const hourly = brief && own.every(({ hours }) => Number.isFinite(hours));
  const placed = own
    .map((record) => ({ ...record, day: hourly ? record.hours : record.day, source: record }))
    .sort((a, b) => a.day - b.day);
  const axis = timeAxis(placed, width, hourly);
  const { shapes, targets } = pk.laneShapes.values(placed, axis, { height: HEIGHT, log });
  const title = hourly ? "Hours since the first dose" : "Study day";
  const node = pk.svg(
    "svg",
    { width, height: HEIGHT + 40, viewBox: `0 0 ${width} ${HEIGHT + 40}`, "aria-hidden": "true" },
    axis.ticks.map(({ value, label }) => [
      pk.svg("path", { class: "grid", d: `M${axis.x(value)} 0V${HEIGHT}` }),
      pk.svg("text", { class: "time", x: axis.x(value), y: HEIGHT + 16 }, label),
    ]),
    pk.svg("text", { class: "time title", x: (LEFT + width) / 2, y: HEIGHT + 35 }, title),
    shapes,
  );
  const sources = targets.map((target) => ({ ...target, record: target.record.source }));
  pk.answerPointer(node, sources, group.draw);
  return node;
}

/** `records` have days. The address holds the `lane.visit` and the `lane.scale` chosen. */
pk.openedLane = (records, group, width) => {
  const byVisit = Map.groupBy(records, ({ visit }) => visit ?? "");
  const rich = [...byVisit.keys()].filter(
    (visit) => visit && byVisit.size > 1 && byVisit.get(visit).length >= LEAST_SAMPLES,
  );
  const node = pk.el("div", { class: "opened" });

  function show(focus) {
    const visit = rich.find((name) => name === pk.state.get("lane.visit")) ?? "";
    const scale = pk.state.get("lane.scale") || (group.log ? "log" : "linear");
    const choice = (key, value, label, chosen) => {
      const choose = () => {
        pk.state.set({ [key]: value });
        show(label);
      };
      return pk.button(label, choose, { "aria-pressed": String(value === chosen) });
    };
    const scales = ["Linear", "Log"].map((s) => choice("lane.scale", s.toLowerCase(), s, scale));
    const visits = ["", ...rich].map((name) => choice("lane.visit", name, name || "All", visit));
    node.replaceChildren(
      pk.el(
        "div",
        { class: "toolbar" },
        pk.el("span", { class: "segments" }, scales),
        rich.length > 0 && visits,
      ),
      picture(records, group, width, { visit, log: scale === "log" }),
    );
    [...scales, ...visits].find((button) => button.textContent === focus)?.focus();
  }

  show();
  return node;
};
