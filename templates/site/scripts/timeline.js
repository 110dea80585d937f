// One subject's records as lanes on a shared study-day axis.

const HEIGHT = { events: 26, spans: 26, values: 46 };
const INSET = 12;
const ARROW = 7;
// A medication begun years before would squeeze the study into a corner.
const EARLIEST_SPAN = -42;
const ENDS = ["first", "last"];
const LEAST_WIDTH = 120;
const COLOR = "#14568f";
const FLAG = "#b3261e";

const frame = (width, height) => ({
  width,
  height,
  viewBox: `0 0 ${width} ${height}`,
  "aria-hidden": "true",
});
const isNumber = (value) => Number.isFinite(value);
const extent = (values) =>
  values.reduce(([low, high], v) => [Math.min(low, v), Math.max(high, v)], [Infinity, -Infinity]);

/** The axis over a subject's days. Ticks fall on whole weeks from day 1 when there is room. */
function dayAxis(groups, width) {
  const days = groups.flatMap(({ records, draw }) =>
    draw === "spans"
      ? records.flatMap(({ day, end }) => [day, end]).filter((day) => day >= EARLIEST_SPAN)
      : records.map(({ day }) => day),
  );
  const whole = extent([1, ...days.filter(isNumber)]);
  const asked = ENDS.map((name) => parseFloat(pk.state.get(name)));
  const wanted = whole.map((day, i) => (isNumber(asked[i]) ? asked[i] : day));
  const [first, last] = wanted[0] < wanted[1] ? wanted : whole;
  const span = last - first || 1;
  const steps = [0.25, 0.5, 1, 2, 7, 14, 28, 56, 84, 182, 364, 728, 1820, 3640];
  const step = steps.find((days) => (days / span) * width >= 56) ?? Math.ceil(span / 8);
  const start = 1 + Math.ceil((first - 1) / step) * step;
  const length = Math.floor((last - start) / step) + 1;
  // There is no study day 0.
  const ticks = Array.from({ length }, (_, i) => start + i * step).filter((day) => day !== 0);
  return {
    first,
    last,
    ticks,
    width,
    x: (day) => INSET + ((day - first) / span) * (width - 2 * INSET),
  };
}

function dot(record, x, y, hollow = false) {
  const paint = record.flag ? FLAG : COLOR;
  const attributes = { fill: hollow ? "#fff" : paint, stroke: paint };
  // A flagged record differs in shape too, for readers who cannot tell the colours apart.
  return record.flag
    ? pk.svg("path", { d: `M${x} ${y - 5}l5 5-5 5-5-5z`, ...attributes })
    : pk.svg("circle", { cx: x, cy: y, r: 2.8, ...attributes });
}

/** Each drawer returns its shapes, and the stretches of the lane that answer the pointer. */
function events(records, { x, width }) {
  const y = HEIGHT.events / 2;
  const targets = records.map((record) => ({ record, from: x(record.day), to: x(record.day), y }));
  const shapes = targets.flatMap(({ record, from }, i) => {
    const room = (targets[i + 1]?.from ?? width + 8) - from;
    const label = [record.text, "…"].find((text) => pk.textWidth(text, 12) + 14 < room);
    return [dot(record, from, y), label && pk.svg("text", { x: from + 7, y: y + 4 }, label)];
  });
  return { shapes, targets };
}

function spans(records, { x, first, last, width }) {
  const y = HEIGHT.spans / 2;
  const place = (day) => (day < first ? ARROW : x(Math.min(day, last)));
  const targets = records.map((record) => {
    const from = place(record.day);
    const to = isNumber(record.end) ? Math.max(place(record.end), from + 4) : width - ARROW;
    return { record, from, to, y };
  });
  const shapes = targets.flatMap(({ record, from, to }) => {
    const fill = record.flag ? FLAG : COLOR;
    const arrow = (at, by) =>
      pk.svg("path", { d: `M${at} ${y - ARROW}l${by} ${ARROW} ${-by} ${ARROW}z`, fill });
    return [
      pk.svg("rect", { x: from, y: y - 4, width: to - from, height: 8, fill, opacity: 0.6 }),
      record.day < first && arrow(from, -ARROW),
      !(record.end <= last && isNumber(record.end)) && arrow(to, ARROW),
      record.flag && dot(record, from, y),
    ];
  });
  return { shapes, targets };
}

function values(records, { x }, log) {
  const shown = (value) => isNumber(value) && (!log || value > 0);
  const scaled = log ? Math.log : (value) => value;
  const [low, high] = extent(
    records
      .flatMap((r) => [r.y, r.low, r.high])
      .filter(shown)
      .map(scaled),
  );
  const floor = HEIGHT.values - 6;
  const top = (value) =>
    7 + (floor - 9) * (high > low ? (high - scaled(value)) / (high - low) : 0.5);
  const targets = records.map((record) => {
    const at = x(record.day);
    return { record, from: at, to: at, y: shown(record.y) ? top(record.y) : floor };
  });
  // Limits belong to the record, so each stretch of the band is its own.
  const bands = targets.map(({ record, from }, i) => {
    if (!shown(record.low) && !shown(record.high)) return null;
    const left = i ? (targets[i - 1].from + from) / 2 : from - 6;
    const right = targets[i + 1] ? (targets[i + 1].from + from) / 2 : from + 6;
    const y = shown(record.high) ? top(record.high) : 0;
    const height = Math.max(0, (shown(record.low) ? top(record.low) : HEIGHT.values) - y);
    return pk.svg("rect", { class: "normal", x: left, y, width: right - left, height });
  });
  const joined = targets
    .filter(({ record }) => shown(record.y))
    .map(({ from, y }) => `${from},${y}`);
  const line = pk.svg("polyline", { points: joined.join(" "), fill: "none", stroke: COLOR });
  const dots = targets.map(({ record, from, y }) => dot(record, from, y, !shown(record.y)));
  return { shapes: [bands, line, dots], targets };
}

pk.dayText = ({ day, end }, draw) => {
  const round = (value) => pk.plain(Math.round(value * 100) / 100);
  if (!isNumber(day)) return "";
  if (draw !== "spans") return round(day);
  return isNumber(end) ? `${round(day)} to ${round(end)}` : `${round(day)}, no end`;
};

function answerPointer(picture, targets, draw) {
  picture.onpointermove = picture.onpointerup = ({ clientX, clientY }) => {
    const { left, top } = picture.getBoundingClientRect();
    const [x, y] = [clientX - left, clientY - top];
    const distance = (t) => Math.hypot(Math.max(t.from - x, 0, x - t.to), (t.y - y) / 2);
    const target = targets.reduce((a, b) => (distance(b) <= distance(a) ? b : a), targets[0]);
    if (!target || distance(target) > 24) return pk.tooltip.hide();
    const { record } = target;
    const about = [`Day ${pk.dayText(record, draw)}`, record.about].filter(Boolean).join(" · ");
    const limits = [record.low, record.high];
    const normal =
      limits.some(isNumber) &&
      `Normal limits: ${limits.map((v) => pk.plain(v) || "none").join(" to ")}`;
    const text = [record.text, record.flag, normal].filter(Boolean).join("\n");
    const at = { x: left + Math.max(target.from, Math.min(x, target.to)), y: top + target.y };
    pk.tooltip.show([{ subject: record.lane, about, text }], at);
  };
  picture.onpointerleave = ({ pointerType }) => pointerType !== "touch" && pk.tooltip.hide();
}

/** What stands at a lane's right: the range of its values, or its last word. */
function summary(records, draw) {
  const numbers = records.map(({ y }) => y).filter(isNumber);
  if (draw === "values" && numbers.length) {
    const ends = extent(numbers).map((value) => pk.plain(Number(value.toPrecision(6))));
    return [...new Set(ends)].join(" to ");
  }
  return draw === "spans" && records.length === 1
    ? records[0].text
    : pk.plural(records.length, "record");
}

function lane(name, records, axis, group) {
  const dated = records.filter(({ day }) => isNumber(day)).sort((a, b) => a.day - b.day);
  // Results in words, such as an ECG's interpretation, are written out.
  const worded = group.draw === "values" && !records.some(({ y }) => isNumber(y));
  const draw = worded ? "events" : group.draw;
  const shown = dated.filter(
    ({ day }) => day <= axis.last && (draw === "spans" || day >= axis.first),
  );
  const { shapes, targets } = { events, spans, values }[draw](shown, axis, group.log);
  const height = HEIGHT[draw];
  const grid = axis.ticks.map((day) =>
    pk.svg("path", {
      class: day === 1 ? "start" : "grid",
      d: `M${Math.round(axis.x(day)) + 0.5} 0v${height}`,
    }),
  );
  const picture = pk.svg("svg", frame(axis.width, height), grid, shapes);
  answerPointer(picture, targets, group.draw);
  const flagged = records.some(({ flag }) => flag);
  const sought = group.draw === "values" && pk.state.get("from").startsWith(name);
  const undated = records.length - dated.length;
  const note = summary(records, group.draw) + (undated ? `; ${undated} without a day` : "");
  return pk.el(
    "div",
    { class: `lane${flagged ? " flagged" : ""}${sought ? " sought" : ""}` },
    pk.el("span", { class: "name", title: name }, name),
    picture,
    pk.el("small", { title: note }, note),
  );
}

/** Fields that narrow the axis, as to one day of rich sampling. */
function dayFields(changed) {
  const field = (name) =>
    pk.el("input", {
      type: "number",
      step: "any",
      value: pk.state.get(name),
      placeholder: name,
      "aria-label": `The ${name} study day shown`,
      oninput: ({ target }) => {
        pk.state.set({ [name]: target.value });
        changed();
      },
    });
  return pk.el("span", { class: "days" }, "Study day", ENDS.map(field));
}

function section(group, axis, heading) {
  const lanes = new Map();
  for (const record of group.records) {
    if (!lanes.has(record.lane)) lanes.set(record.lane, []);
    lanes.get(record.lane).push(record);
  }
  const drawn = [...lanes].map(([name, records]) => lane(name, records, axis, group));
  return pk.el("section", {}, heading(group), drawn);
}

/**
 * Draws `groups` (each a kind of lanes with its `records`) into `place`, under `heading(group)`.
 * Returns a function that draws them again.
 */
pk.timeline = (place, groups, heading) => {
  const track = pk.el("span");
  const body = pk.el("div");

  function draw() {
    const axis = dayAxis(groups, Math.max(track.clientWidth, LEAST_WIDTH));
    const labels = axis.ticks.map((day) => pk.svg("text", { x: axis.x(day), y: 19 }, String(day)));
    track.replaceChildren(pk.svg("svg", frame(axis.width, 28), labels));
    body.replaceChildren(...groups.map((group) => section(group, axis, heading)));
  }

  place.replaceChildren(pk.el("div", { class: "lane axis" }, dayFields(draw), track), body);
  draw();
  return draw;
};
