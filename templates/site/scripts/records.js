// The source records behind a box, a point or a table cell.

// Records of one box lie all through a dataset, so the first view stops at this many files.
const FIRST_SHARDS = 24;
const FIRST_ROWS = 20_000;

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

function asTable(index, rows) {
  const subject = index.columns.findIndex(({ name }) => name === index.subject) + 1;
  const column = ({ name, label, numeric }) => ({
    label: name,
    about: label,
    align: numeric ? "right" : "left",
  });
  return {
    columns: [{ label: "Row", about: "The row in the source file", align: "right" }].concat(
      index.columns.map(column),
    ),
    rows,
    stub: 1,
    interactive: true,
    subject: subject ? rows.map((row) => row[subject]) : null,
  };
}

function firstShards(shards) {
  let rows = 0;
  return shards.filter(
    ([, own], i) => i < FIRST_SHARDS && (rows += own.length) - own.length < FIRST_ROWS,
  );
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
  const summary = pk.el(
    "p",
    { class: "muted" },
    `${pk.plural(size(shards), "record")} of ${dataset}. `,
    withheld > 0 && `${pk.count(withheld)} that no figure used are not in this build. `,
    wanted.length < shards.length && [
      `The first ${pk.count(found.length)} are listed. `,
      pk.button("Load all", loadAll, { class: "link" }),
    ],
  );
  place.replaceChildren(summary, pk.table(asTable(index, found), { name: `${dataset}-records` }));
};
