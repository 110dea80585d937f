// The three ways to draw a lane. Each takes records and an axis of days, and returns its `shapes`
// and its `targets`: the stretches that answer the pointer.

const ARROW = 7;
const COLOR = "#14568f";
const FLAG = "#b3261e";
const CHANGED = "#c2187a";

const isNumber = Number.isFinite;
pk.extent = (values) =>
  values.reduce(([low, high], v) => [Math.min(low, v), Math.max(high, v)], [Infinity, -Infinity]);

function dot(record, x, y, hollow = false) {
  const paint = record.flag ? FLAG : COLOR;
  const attributes = { fill: hollow ? "#fff" : paint, stroke: paint };
  // A flagged record differs in shape too, for readers who cannot tell the colours apart.
  return record.flag
    ? pk.svg("path", { d: `M${x} ${y - 5}l5 5-5 5-5-5z`, ...attributes })
    : pk.svg("circle", { cx: x, cy: y, r: 2.8, ...attributes });
}

/** Rings the records that are new or have changed since the last data cut. */
const rings = (targets) =>
  targets
    .filter(({ record }) => record.change)
    .map(({ from, y }) =>
      pk.svg("circle", { class: "changed", cx: from, cy: y, r: 7, fill: "none", stroke: CHANGED }),
    );

/** An event that lasts, as a run of daily doses does, is a bar to the end of its last day. */
function events(records, { x, first, last, width }, { height }) {
  const y = height / 2;
  const targets = records.map((record) => {
    const lasts = record.end > record.day;
    const from = x(Math.max(record.day, first));
    return { record, from, to: lasts ? x(Math.min(record.end + 1, last)) : from, y, lasts };
  });
  const bars = targets
    .filter(({ lasts }) => lasts)
    .map(({ from, to }) => {
      const place = { x: from, y: y - 9, width: Math.max(2, to - from - 1), height: 18 };
      return pk.svg("rect", { class: "dosing", ...place });
    });
  const shapes = targets.flatMap(({ record, from, to, lasts }, i) => {
    const next = targets[i + 1]?.from ?? width + 8;
    const room = (lasts ? Math.min(to + 6, next) : next) - from;
    const label = [record.text, "…"].find((text) => pk.textWidth(text, 12) + 14 < room);
    const words = { x: from + (record.change ? 10 : 7), y: y + 4, class: lasts && "within" };
    return [!lasts && dot(record, from, y), label && pk.svg("text", words, label)];
  });
  return { shapes: [bars, shapes, rings(targets)], targets };
}

function spans(records, { x, first, last, width, left }, { height }) {
  const y = height / 2;
  const place = (day) => (day < first ? left - 5 : x(Math.min(day, last)));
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
  return { shapes: [shapes, rings(targets)], targets };
}

/** A low lane names the two ends of its scale, and a tall one has ticks. */
function valueAxis(range, top, { left, width }, { height, log }) {
  const short = (value) => pk.plain(Number(value.toPrecision(3))).replace("-", "−");
  const ends = [...new Set(range)].map((value) => ({ value, label: short(value) }));
  const tall = height > 100 && range[0] < range[1];
  const ticks = tall ? pk.ticks(range, Math.floor(height / 36), { log }) : ends;
  const edge = left - 10;
  return [
    pk.svg("path", { class: "start", d: `M${edge + 0.5} ${top(range[0])}V${top(range[1])}` }),
    ticks.map(({ value, label }) => [
      pk.svg("path", { class: "start", d: `M${edge - 3} ${top(value)}h4` }),
      tall && pk.svg("path", { class: "grid", d: `M${edge + 1} ${top(value)}H${width}` }),
      pk.svg("text", { class: "tick", x: edge - 5, y: top(value) + 4 }, label),
    ]),
  ];
}

function values(records, axis, options) {
  const { height, log } = options;
  const shown = (value) => isNumber(value) && (!log || value > 0);
  const scaled = log ? Math.log : (value) => value;
  const range = pk.extent(records.flatMap((r) => [r.y, r.low, r.high]).filter(shown));
  const [low, high] = range.map(scaled);
  const floor = height - 6;
  // Records without a number have a line of their own under the scale.
  const foot = records.every(({ y }) => shown(y)) ? 2 : Math.min(20, height / 6);
  const top = (value) =>
    8 + (floor - foot - 8) * (high > low ? (high - scaled(value)) / (high - low) : 0.5);
  const targets = records.map((record) => {
    const at = axis.x(record.day);
    return { record, from: at, to: at, y: shown(record.y) ? top(record.y) : floor };
  });
  // Limits belong to the record, so each stretch of the band is its own.
  const bands = targets.map(({ record, from }, i) => {
    if (!shown(record.low) && !shown(record.high)) return null;
    const left = i ? (targets[i - 1].from + from) / 2 : from - 6;
    const right = targets[i + 1] ? (targets[i + 1].from + from) / 2 : from + 6;
    const y = shown(record.high) ? top(record.high) : 0;
    const depth = Math.max(0, (shown(record.low) ? top(record.low) : height) - y);
    return pk.svg("rect", { class: "normal", x: left, y, width: right - left, height: depth });
  });
  // A line stops at a record that has no number, such as one below the limit of quantification.
  const steps = targets.map(({ record, from, y }, i) => {
    const joined = i > 0 && shown(targets[i - 1].record.y);
    return shown(record.y) ? `${joined ? "L" : "M"}${from} ${y}` : "";
  });
  const line = pk.svg("path", { d: steps.join(""), fill: "none", stroke: COLOR });
  const dots = targets.map(({ record, from, y }) => dot(record, from, y, !shown(record.y)));
  const scale = isNumber(low) && valueAxis(range, top, axis, options);
  return { shapes: [bands, scale, line, dots, rings(targets)], targets };
}

pk.laneShapes = { events, spans, values };
