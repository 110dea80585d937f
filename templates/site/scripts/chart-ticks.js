// Ticks for an axis that is zoomed, or narrower than it was laid out for.

const NATURAL = {
  hours: [0.25, 0.5, 1, 2, 4, 6, 12, 24, 48, 72, 168, 336, 504, 672, 1008, 1344, 2016, 4032],
  days: [1, 2, 7, 14, 28, 56, 84, 168, 364],
};

const tidy = (value) => Number(value.toPrecision(12));

function stepOf(rough, unit) {
  const natural = NATURAL[unit] ?? [];
  const fitting = rough > natural[0] / 2 && natural.find((step) => step >= rough);
  const power = 10 ** Math.floor(Math.log10(rough));
  const round = [1, 2, 5, 10].map((digit) => tidy(digit * power)).find((step) => step >= rough);
  return fitting || (unit === "count" ? Math.max(1, round) : round);
}

function even([low, high], intervals, unit) {
  const step = stepOf((high - low) / intervals, unit);
  const first = Math.ceil(low / step - 1e-9);
  const length = Math.floor(high / step + 1e-9) - first + 1;
  if (length < 2 && unit !== "count") return even([low, high], intervals + 1, unit);
  const values = Array.from({ length }, (_, i) => tidy((first + i) * step));
  const decimals = step === 0.25 ? 2 : Math.max(0, -Math.floor(Math.log10(step) + 1e-9));
  const text = (value) => (decimals > 9 ? String(value) : value.toFixed(decimals));
  return values.map((value) => ({ value, label: text(value).replace("-", "−") }));
}

/** Powers of ten, and as many digits between them as there is room for. */
function logarithmic([low, high], intervals) {
  const perDecade = intervals / Math.log10(high / low);
  const digits = perDecade >= 9 ? [1, 2, 3, 5, 7] : perDecade >= 2.5 ? [1, 2, 5] : [1];
  const stride = Math.ceil(1 / perDecade);
  const values = [];
  for (let power = Math.floor(Math.log10(low)); 10 ** power <= high; power += stride) {
    values.push(...digits.map((digit) => Number(`${digit}e${power}`)));
  }
  return values
    .filter((value) => value >= low && value <= high)
    .map((value) => ({ value, label: String(value) }));
}

/** At most about `intervals` + 1 ticks within `range`, each with its `value` and `label`. */
pk.ticks = (range, intervals, { log, unit } = {}) => {
  const room = Math.max(2, intervals);
  const decades = log && range[1] / range[0] >= 4 ? logarithmic(range, room) : [];
  return decades.length > 1 ? decades : even(range, room, log ? "" : unit);
};

/** A range rounded outwards to about a hundredth of its length, so that it reads well. */
pk.roundRange = ([low, high], log) => {
  const grain = (length) => 10 ** Math.floor(Math.log10(length) - 1.5);
  const [below, above] = [low, high].map((end) =>
    grain(Math.min(high - low, log ? end : Infinity)),
  );
  return [tidy(Math.floor(low / below) * below), tidy(Math.ceil(high / above) * above)];
};
