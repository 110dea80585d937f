// One of a view's datasets. Rows become objects only when a frame or a subject needs them.

const ALWAYS = -1;
const PIXELS = ["dx", "dy", "dx2", "dy2"];

function reader(column) {
  if (column.codes) return (row) => column.levels[column.codes[row]];
  return column.values ? (row) => column.values[row] : () => column.value;
}

pk.Dataset = class {
  /** `magnify` is a factor on every length. */
  constructor({ length, fields, shape = "point", role = "unseen", styles }, columns, magnify) {
    Object.assign(this, { length, shape, role, styles, magnify, made: new Array(length) });
    this.readers = Object.entries(fields).map(([name, index]) => [name, reader(columns[index])]);
    this.read = Object.fromEntries(this.readers);
    this.indexes = {};
  }

  row(number) {
    if (this.made[number]) return this.made[number];
    const row = {};
    for (const [name, read] of this.readers) row[name] = read(number);
    if (this.styles) Object.assign(row, this.styles[row.series] ?? this.styles[""]);
    if (this.magnify !== 1) {
      for (const name of PIXELS) if (name in row) row[name] *= this.magnify;
      if (this.shape === "text") row.size *= this.magnify;
      else if (this.shape !== "area") row.weight *= this.magnify;
      if (this.shape === "point") row.size *= this.magnify ** 2;
    }
    return (this.made[number] = row);
  }

  /** The numbers of the rows that hold each value of a field. */
  index(field) {
    if (this.indexes[field]) return this.indexes[field];
    const [read, index] = [this.read[field], new Map()];
    for (let row = 0; read && row < this.length; row++) {
      const value = read(row);
      if (index.has(value)) index.get(value).push(row);
      else index.set(value, [row]);
    }
    return (this.indexes[field] = index);
  }

  all() {
    return Array.from({ length: this.length }, (_, number) => this.row(number));
  }

  where(field, value) {
    return (this.index(field).get(value) ?? []).map((number) => this.row(number));
  }

  /** What a frame shows. A trail shows the frames before it. */
  inFrame(frame) {
    if (!this.read.frame) return this.all();
    const earlier = () => [...this.index("frame").keys()].filter((own) => own < frame);
    const frames = this.role === "trail" ? earlier() : [ALWAYS, frame];
    return [].concat(...frames.map((own) => this.where("frame", own)));
  }
};
