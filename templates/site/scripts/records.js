// The source records behind a box, a point or a table cell.

// Records of one box lie all through a dataset, so the first view stops at this many files.
const FIRST_SHARDS = 24;
const FIRST_ROWS = 20_000;
// More subjects than this are found in the table alone.
const MOST_NAMED = 500;

const folderOf = (dataset) => pk.config.records.find(([name]) => name === dataset)?.[1];
pk.hasRecords = (dataset) => Boolean(folderOf(dataset));

function byShard(rows, shardRows) {
  const shards = new Map();
  for (const row of Int32Array.from(new Set(rows)).sort()) {
    const shard = Math.floor(row / shardRows);
    if (!shards.has(shard)) shards.set(shard, []);
    shards.get(shard).push(row);
  }
  return [...shards];
}

async function readShard(folder, [shard, rows]) {
  const file = await pk.load(`records/${folder}/${shard}`);
  const places = new Map(Array.from(pk.rowGroups(file.rows)[0], (row, place) => [row, place]));
  const columns = file.columns.map(pk.column);
  const read = (row) => [String(row), ...columns.map((c) => pk.plain(c.at(places.get(row))))];
  return rows.filter((row) => places.has(row)).map(read);
}

/** The subject, then the value and what places it, then other columns that vary, then the rest. */
function columnOrder({ columns, subject, leading }, rows) {
  const rank = ({ name }, column) => {
    if (name === subject) return -1;
    // What a rule made of the record, such as TRIAL.VALUE, follows all that the file holds.
    if (name.startsWith("TRIAL.")) return leading.length + 2;
    const varies = rows.some((row) => row[column + 1] !== rows[0][column + 1]);
    if (leading.includes(name) && (varies || name === leading[0])) return leading.indexOf(name);
    return leading.length + (varies ? 0 : 1);
  };
  const ranks = columns.map(rank);
  return [...columns.keys()].sort((a, b) => ranks[a] - ranks[b]);
}

function asTable(index, rows) {
  const order = columnOrder(index, rows);
  const column = ({ name, label, numeric }) => ({
    label: name,
    about: label,
    align: numeric ? "right" : "left",
  });
  const source = { label: "Row", about: "The row in the source file", align: "right" };
  const ordered = rows
    .map((row) => [...order.map((at) => row[at + 1]), row[0]])
    .sort(([a], [b]) => (a > b) - (a < b));
  return {
    columns: [...order.map((at) => column(index.columns[at])), source],
    rows: ordered,
    stub: 1,
    interactive: true,
    subject: ordered.map(([subject]) => subject),
  };
}

function subjectList(subjects) {
  const items = subjects.map((subject) => pk.el("li", {}, pk.subjectLink(subject)));
  const list = pk.el("ul", { class: "subjects", tabindex: 0, "aria-label": "Subjects" }, items);
  return pk.marked.watch(list, () =>
    items.forEach((item, i) => item.classList.toggle("marked", pk.marked.has(subjects[i]))),
  );
}

function firstShards(shards) {
  let rows = 0;
  return shards.filter(
    ([, own], i) => i < FIRST_SHARDS && (rows += own.length) - own.length < FIRST_ROWS,
  );
}

/** For derived records, a button that lists the records from which they were computed. */
function sourceLink(place, { columns }, found) {
  const [name, runs] = ["SRCDOM", "SRCROWS"].map(
    (wanted) => columns.findIndex((column) => column.name === wanted) + 1,
  );
  const dataset = name && runs && found[0]?.[name];
  if (!dataset || !pk.hasRecords(dataset)) return null;
  const expand = (run) => {
    const [first, last = first] = run.split("-").map(Number);
    return Array.from({ length: last - first + 1 }, (_, step) => first + step);
  };
  const show = () => {
    const rows = found.flatMap((row) => row[runs].match(/\d+(-\d+)?/g) ?? []).flatMap(expand);
    pk.state.clear(/^in\./);
    return pk.showRecords(place, dataset, rows);
  };
  return pk.button(`Show their source in ${dataset}`, () => pk.attempt(place, show), {
    class: "link",
  });
}

/** Lists these source rows of a dataset in `place`. */
pk.showRecords = async (place, dataset, rows, all = false) => {
  const folder = folderOf(dataset);
  if (!folder)
    return place.replaceChildren(pk.el("p", {}, `This build holds no ${dataset} records.`));
  const index = await pk.load(`records/${folder}/index`);
  const shards = byShard(rows, index.shardRows);
  const wanted = all ? shards : firstShards(shards);
  const present = wanted.filter(([shard]) => index.shards.includes(shard));
  const found = (await Promise.all(present.map((shard) => readShard(folder, shard)))).flat();

  const size = (some) => some.reduce((sum, [, own]) => sum + own.length, 0);
  const withheld = size(wanted) - found.length;
  const loadAll = () => pk.attempt(place, () => pk.showRecords(place, dataset, rows, true));
  const table = asTable(index, found);
  const subjects = [...new Set(table.subject)].sort();
  const partial = wanted.length < shards.length;
  const whose = `${partial || withheld ? "At least " : ""}${pk.plural(subjects.length, "subject")}`;
  const summary = pk.el(
    "p",
    { class: "muted" },
    pk.el("strong", {}, whose),
    `, with ${pk.plural(size(shards), "record")} of ${dataset}. `,
    withheld > 0 && `${pk.count(withheld)} that no figure used are not in this build. `,
    partial && [
      `The first ${pk.count(found.length)} are listed. `,
      pk.button("Load all", loadAll, { class: "link" }),
      " ",
    ],
    sourceLink(place, index, found),
  );
  place.replaceChildren(
    summary,
    ...(subjects.length > 1 && subjects.length <= MOST_NAMED ? [subjectList(subjects)] : []),
    pk.table(table, { key: "in", name: `${dataset}-records` }),
  );
};

/** The subject of each of a dataset's published rows, unless they lie in too many files. */
async function owners(dataset) {
  const folder = folderOf(dataset);
  const index = folder && (await pk.load(`records/${folder}/index`));
  if (!index || index.shards.length > FIRST_SHARDS) return new Map();
  const at = index.columns.findIndex(({ name }) => name === index.subject);
  const read = async (shard) => {
    const file = await pk.load(`records/${folder}/${shard}`);
    const subjects = pk.column(file.columns[at]);
    return Array.from(pk.rowGroups(file.rows)[0], (row, place) => [row, subjects.at(place)]);
  };
  return (index.owners ??= Promise.all(index.shards.map(read)).then((all) => new Map(all.flat())));
}

/** How many marked subjects each of a panel's cells holds. */
pk.countMarked = async ({ datasets = [], groups = [] } = {}) => {
  const names = [...new Set(datasets)];
  const known = await Promise.all(names.map(owners));
  return groups.map((rows, cell) => {
    const subjects = known[names.indexOf(datasets[cell])];
    return new Set(Array.from(rows, (row) => subjects.get(row)).filter(pk.marked.has)).size;
  });
};
