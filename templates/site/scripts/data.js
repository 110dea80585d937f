// Loads and unpacks the data files that site/packing.py writes.

const loads = new Map();
const DIGITS = "0123456789abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ-_";
const WORTH = new Uint8Array(128);
[...DIGITS].forEach((digit, worth) => (WORTH[digit.charCodeAt(0)] = worth));

pk.receive = (value) => (document.currentScript.received = value);

/** Runs a script under site/ once, and resolves to what it gave to `pk.receive`. */
pk.script = (path) => {
  const run = (resolve, reject) => {
    const src = `${pk.config.root}site/${path.split("/").map(encodeURIComponent).join("/")}`;
    const onload = () => resolve(script.received);
    const onerror = () => {
      loads.delete(path);
      reject(new Error(`site/${path} is missing. Copy or unpack the report's whole folder.`));
    };
    const script = pk.el("script", { src, onload, onerror });
    document.head.append(script);
  };
  if (!loads.has(path)) loads.set(path, new Promise(run));
  return loads.get(path);
};

pk.load = (name) => pk.script(`data/${name}.js`);

/** A packed column, read a row at a time. */
pk.column = ({ levels, width, codes }) => ({
  length: codes.length / width,
  at(row) {
    let code = 0;
    for (let i = row * width; i < (row + 1) * width; i++) {
      code = code * 64 + WORTH[codes.charCodeAt(i)];
    }
    return levels[code];
  },
});

/** Packed lists of source row numbers, as arrays. */
pk.rowGroups = ({ counts, steps }) => {
  const column = pk.column(steps);
  const rows = new Int32Array(column.length);
  for (let i = 0, row = 0; i < rows.length; i++) rows[i] = row += column.at(i);
  let end = 0;
  return counts.map((count) => rows.subarray(end, (end += count)));
};

/** A source value as text. Twelve digits hide the noise of binary fractions. */
pk.plain = (value) => {
  if (typeof value !== "number") return String(value ?? "");
  if (Number.isNaN(value)) return "";
  return String(Number.isInteger(value) ? value : Number(value.toPrecision(12)));
};
