// One subject's records as lanes on a shared study-day axis.

const HEIGHT = { events: 26, spans: 26, values: 46 };
// Room for a lane's own axis at the left.
const LEFT = 48;
const RIGHT = 12;
// A medication begun years before would squeeze the study into a corner.
const EARLIEST_SPAN = -42;
const ENDS = ["first", "last"];
const LEAST_WIDTH = 160;

const frame = (width, height) => ({
  width,
  height,
  viewBox: `0 0 ${width} ${height}`,
  "aria-hidden": "true",
});
const isNumber = (value) => Number.isFinite(value);

/** The axis over a subject's days. Ticks fall on whole weeks from day 1 when there is room. */
function dayAxis(groups, width) {
  const days = groups.flatMap(({ records, draw }) =>
    draw === "spans"
      ? records.flatMap(({ day, end }) => [day, end]).filter((day) => day >= EARLIEST_SPAN)
      : records.flatMap(({ day, end }) => [day, end]),
  );
  const whole = pk.extent([1, ...days.filter(isNumber)]);
  const asked = ENDS.map((name) => parseFloat(pk.state.get(name)));
  const wanted = whole.map((day, i) => (isNumber(asked[i]) ? asked[i] : day));
  const [first, last] = wanted[0] < wanted[1] ? wanted : whole;
  const span = last - first || 1;
  const steps = [0.25, 0.5, 1, 2, 7, 14, 28, 56, 84, 182, 364, 728, 1820, 3640];
  const step = steps.find((days) => (days / span) * (width - LEFT) >= 56) ?? Math.ceil(span / 8);
  const start = 1 + Math.ceil((first - 1) / step) * step;
  const length = Math.floor((last - start) / step) + 1;
  // There is no study day 0.
  const ticks = Array.from({ length }, (_, i) => start + i * step).filter((day) => day !== 0);
  return {
    first,
    last,
    ticks,
    width,
    left: LEFT,
    x: (day) => LEFT + ((day - first) / span) * (width - LEFT - RIGHT),
  };
}

pk.dayText = ({ day, end }, draw) => {
  const round = (value) => pk.plain(Math.round(value * 100) / 100);
  if (!isNumber(day)) return "";
  if (draw !== "spans" && !(end > day)) return round(day);
  return isNumber(end) ? `${round(day)} to ${round(end)}` : `${round(day)}, no end`;
};

function describe(record, draw) {
  const hours =
    isNumber(record.hours) && `${pk.plain(Number(record.hours.toFixed(2)))} h since the first dose`;
  const about = [`Day ${pk.dayText(record, draw)}`, record.about].filter(Boolean).join(" · ");
  const limits = [record.low, record.high];
  const normal =
    limits.some(isNumber) &&
    `Normal limits: ${limits.map((v) => pk.plain(v) || "none").join(" to ")}`;
  const change = record.change && `Since the last cut: ${record.change}`;
  return {
    subject: record.lane,
    about: [about, hours].filter(Boolean).join("\n"),
    text: [record.text, record.flag, normal, change].filter(Boolean).join("\n"),
  };
}

/** Gives a lane's picture a tooltip, which lists every record at the nearest spot. */
pk.answerPointer = (picture, targets, draw) => {
  picture.onpointermove = picture.onpointerup = ({ clientX, clientY }) => {
    const { left, top } = picture.getBoundingClientRect();
    const [x, y] = [clientX - left, clientY - top];
    const distance = (t) => Math.hypot(Math.max(t.from - x, 0, x - t.to), (t.y - y) / 2);
    const least = Math.min(...targets.map(distance));
    if (least > 24) return pk.tooltip.hide();
    const near = targets.filter((target) => distance(target) <= least + 0.5);
    const at = { x: left + Math.max(near[0].from, Math.min(x, near[0].to)), y: top + near[0].y };
    // A dataset with several parameters for each dose repeats the dose.
    const entries = near.map(({ record }) => describe(record, draw));
    pk.tooltip.show([...new Map(entries.map((one) => [JSON.stringify(one), one])).values()], at);
  };
  picture.onpointerleave = ({ pointerType }) => pointerType !== "touch" && pk.tooltip.hide();
};

/** What stands at a lane's right: the range of its values, or its last word. */
function summary(records, draw) {
  const numbers = records.map(({ y }) => y).filter(isNumber);
  if (draw === "values" && numbers.length) {
    const ends = pk.extent(numbers).map((value) => pk.plain(Number(value.toPrecision(6))));
    return [...new Set(ends)].join(" to ");
  }
  return draw === "spans" && records.length === 1
    ? records[0].text
    : pk.plural(records.length, "record");
}

function lane(name, records, axis, group, redraw) {
  const dated = records.filter(({ day }) => isNumber(day)).sort((a, b) => a.day - b.day);
  // Results in words, such as an ECG's interpretation, are written out.
  const worded = group.draw === "values" && !records.some(({ y }) => isNumber(y));
  const draw = worded ? "events" : group.draw;
  const shown = dated.filter(
    ({ day, end }) =>
      day <= axis.last && (draw === "spans" || day >= axis.first || end >= axis.first),
  );
  const height = HEIGHT[draw];
  const { shapes, targets } = pk.laneShapes[draw](shown, axis, { height, log: group.log });
  const grid = axis.ticks.map((day) =>
    pk.svg("path", {
      class: day === 1 ? "start" : "grid",
      d: `M${Math.round(axis.x(day)) + 0.5} 0v${height}`,
    }),
  );
  const picture = pk.svg("svg", frame(axis.width, height), grid, shapes);
  pk.answerPointer(picture, targets, group.draw);
  const flagged = records.some(({ flag, change }) => flag || change);
  const kept = group.draw === "events" && records.some(({ summary }) => !summary);
  const sought = group.draw === "values" && pk.state.get("from").startsWith(name);
  const undated = records.length - dated.length;
  const note = summary(records, group.draw) + (undated ? `; ${undated} without a day` : "");
  const key = `${group.dataset} ${name}`;
  const opens = draw === "values" && dated.length > 0;
  const open = opens && pk.state.get("lane") === key;
  const toggle = () => {
    pk.state.set({ lane: open ? "" : key, "lane.visit": "", "lane.scale": "" });
    redraw();
    const buttons = [...document.querySelectorAll("[data-lane]")];
    const button = buttons.find(({ dataset }) => dataset.lane === key);
    button.focus();
    button.parentElement.scrollIntoView({ block: "nearest" });
  };
  const opener = {
    class: "name link",
    title: name,
    "data-lane": key,
    "aria-expanded": String(open),
  };
  return pk.el(
    "div",
    {
      class: `lane${flagged ? " flagged" : ""}${kept ? " kept" : ""}${sought || open ? " sought" : ""}`,
    },
    opens ? pk.button(name, toggle, opener) : pk.el("span", { class: "name", title: name }, name),
    picture,
    pk.el("small", { title: note }, note),
    open && pk.openedLane(dated, group, axis.whole),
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

function section(group, axis, heading, redraw) {
  const lanes = [...Map.groupBy(group.records, (record) => record.lane)];
  // Events and medications stand in order of onset, with the undated last.
  const onset = ([, records]) =>
    Math.min(Number.MAX_VALUE, ...records.map(({ day }) => day).filter(isNumber));
  if (group.draw === "spans") lanes.sort((a, b) => onset(a) - onset(b));
  const drawn = lanes.map(([name, records]) => lane(name, records, axis, group, redraw));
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
    axis.whole = place.clientWidth;
    const labels = axis.ticks.map((day) => pk.svg("text", { x: axis.x(day), y: 19 }, String(day)));
    track.replaceChildren(pk.svg("svg", frame(axis.width, 28), labels));
    body.replaceChildren(...groups.map((group) => section(group, axis, heading, draw)));
  }

  place.replaceChildren(pk.el("div", { class: "lane axis" }, dayFields(draw), track), body);
  draw();
  return draw;
};
