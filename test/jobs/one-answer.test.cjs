// On random schemas and formats, a Table, a file job, a spilled job and the partitioned steps agree with a naive model.
const hashframe = require('hashframe');
const { partitionInput, processPartition, readResult, writeManifest } = require('hashframe/distributed');
const { runFilter } = require('../../dist/jobs/filter');
const { runPartition } = require('../../dist/jobs/partition');
const { JOB_OPTIONS } = require('../../dist/jobs/job');
const { scratchFolder } = require('../support/files.cjs');
const { joinRows, keyOf, positions, toCell } = require('../support/model.cjs');
const { generator } = require('../support/tables.cjs');

const { Column, Table, hashRows, readTable, writeTable } = hashframe;
const folder = scratchFolder();
const SEEDS = positions(Number(process.env.SEEDS ?? 12));
const TINY = 500;

/** The dtypes that can hold a kind, and its value for a small number. */
const KINDS = [
  [['int', 'int8', 'uint16', 'float32', 'float64'], (n) => n],
  [['float32', 'float64'], (n) => n / 4],
  [['decimal(9,2)', 'decimal(20,4)'], (n) => `${n}.10`],
  [['string', 'category'], (n) => ['a', 'é,"', ' b', 'x\ny', '00501'][n] ?? `text ${n}`],
  [['bool'], (n) => n % 2 === 0],
  [['date', 'datetime[s]', 'datetime[ms]'], (n) => new Date(n * 864e5)],
  [['binary'], (n) => Buffer.from([n, 255])],
  [['any'], (n) => positions(n % 4)],
  [['any'], (n) => ({ a: n % 3, b: [{ c: `c${n}` }] })],
];

const pick = (next, items) => items[next(items.length)];
const cellsOf = (table) => {
  const columns = table.columnNames.map((name) => table.column(name));
  const cells = columns.map((column) => column.toArray().map((value) => toCell(value, String(column.dtype))));
  return positions(table.numRows).map((row) => cells.map((column) => column[row]));
};

/** A table of these kinds of columns, which may be empty or have columns without values. */
function randomTable(next, kinds, spread) {
  const length = next(8) === 0 ? 0 : 1 + next(30);
  const columns = Object.entries(kinds).map(([name, [dtypes, value]]) => {
    const blank = next(10) === 0;
    const values = positions(length).map(() => (blank || next(8) === 0 ? null : value(next(spread))));
    return [
      name,
      Column.from(values, blank && next(2) === 0 ? pick(next, ['string', 'bool', 'int']) : pick(next, dtypes)),
    ];
  });
  return Table.from(new Map(columns));
}

const randomKinds = (next, names) => Object.fromEntries(names.map((name) => [name, pick(next, KINDS)]));

/** Saves each table in some format. Text is told its types, except where the other file's columns in `met` tell them. */
async function save(next, tables, met = [], yielding = [0, 1]) {
  const formats = tables.map(() => pick(next, ['parquet', 'arrow', 'csv', 'jsonl']));
  const isText = (format) => format === 'csv' || format === 'jsonl';
  const inputs = [];
  const read = [];
  for (const [i, table] of tables.entries()) {
    // An empty JSON file has no names.
    const format = isText(formats[i]) && table.numRows === 0 ? 'csv' : formats[i];
    const other = tables[1 - i];
    const told = (name) =>
      yielding.includes(i) &&
      met.includes(name) &&
      !isText(formats[1 - i]) &&
      other.column(name).nullCount < other.numRows;
    const types = table.columnNames
      .filter((name) => !told(name))
      .map((name) => [name, String(table.column(name).dtype).replace(/^category.*/, 'string')]);
    inputs.push(`${i}.${format}`);
    read.push(isText(format) ? { types: Object.fromEntries(types), keepBlankRows: true } : {});
    await writeTable(table, folder.path(inputs[i]), isText(format) || next(2) === 0 ? {} : { nested: 'typed' });
  }
  return { inputs, read: read.length === 1 ? read[0] : read };
}

const describeRows = (names, rows) => ({ names, rows: rows.map(keyOf) });
const describeTable = (table) => describeRows(table.columnNames, cellsOf(table));

async function expectEveryWay(next, wanted, kind, { inputs, read }, options) {
  const job = { join: hashframe.joinFiles, dedupe: hashframe.dedupeFile, diff: hashframe.diffFiles }[kind];
  const reports = [];
  for (const memoryLimit of [undefined, TINY]) {
    const out = folder.path(`out.${pick(next, ['arrow', 'parquet'])}`);
    reports.push(await job(...inputs.map((input) => folder.path(input)), out, { ...options, read, memoryLimit }));
    expect({ inputs, memoryLimit, ...describeTable(await readTable(out)) }).toEqual({ inputs, memoryLimit, ...wanted });
  }
  const queued = {
    kind,
    inputs,
    options,
    read,
    output: 'job',
    parts: 1 + next(3),
    memoryLimit: pick(next, [undefined, TINY]),
  };
  for (const input of inputs.keys()) await partitionInput(folder.root, queued, input);
  for (const part of positions(queued.parts)) await processPartition(folder.root, queued, part);
  const { report } = await writeManifest(folder.root, queued);
  const batches = [];
  for await (const batch of readResult(folder.path('job', 'manifest.json'))) batches.push(batch);
  expect({ inputs, ...describeTable(Table.concat(batches)) }).toEqual({ inputs, ...wanted });
  expect(reports).toEqual([report, report]);
}

describe.each(SEEDS)('seed %i', (seed) => {
  test('join', async () => {
    const next = generator(1000 + seed);
    const on = ['k', 'hashframe.row'].slice(0, 1 + next(2));
    const keys = randomKinds(next, on);
    const [left, right] = ['a', 'b'].map((own) => randomTable(next, { ...keys, ...randomKinds(next, [own, 'v']) }, 6));
    const how = ['inner', 'left', 'right', 'outer', 'semi', 'anti'][seed % 6];
    const options = { on, how, nullsEqual: next(2) === 0 };
    const [l, r] = [cellsOf(left), cellsOf(right)];
    const [key, rest] = [(row) => row?.slice(0, on.length), (row) => row?.slice(on.length) ?? [null, null]];
    const filters = how === 'semi' || how === 'anti';
    const wanted = describeRows(
      filters ? left.columnNames : [...on, 'a', 'v_x', 'b', 'v_y'],
      joinRows(l.map(key), r.map(key), options).map(([a, b]) =>
        filters ? l[a] : [...key(l[a] ?? r[b]), ...rest(l[a]), ...rest(r[b])],
      ),
    );
    expect(describeTable(left.merge(right, options))).toEqual(wanted);
    await expectEveryWay(next, wanted, 'join', await save(next, [left, right], on), options);
  });

  test('dedupe', async () => {
    const next = generator(2000 + seed);
    const table = randomTable(next, randomKinds(next, ['k', 'j', 'v']), 3);
    const width = 1 + next(3);
    const options = {
      keep: ['first', 'last', 'none'][seed % 3],
      columns: width < 3 ? ['k', 'j'].slice(0, width) : undefined,
    };
    const rows = cellsOf(table);
    const keys = rows.map((row) => keyOf(row.slice(0, width)));
    const stays = (key, row) =>
      (options.keep === 'last' || keys.indexOf(key) === row) &&
      (options.keep === 'first' || keys.lastIndexOf(key) === row);
    const wanted = describeRows(
      table.columnNames,
      rows.filter((_, row) => stays(keys[row], row)),
    );
    expect(describeTable(table.dropDuplicates(options))).toEqual(wanted);
    await expectEveryWay(next, wanted, 'dedupe', await save(next, [table]), options);
  });

  test('diff', async () => {
    const next = generator(3000 + seed);
    const kinds = randomKinds(next, ['k', 'v', 'w']);
    const [before, now] = [0, 1].map(() => randomTable(next, kinds, 2 + next(9)).dropDuplicates({ columns: 'k' }));
    const options = { key: 'k', columns: next(2) === 0 ? 'v' : undefined };
    const [old, fresh] = [cellsOf(before), cellsOf(now)];
    const partner = (row, rows) => rows.find(([key]) => keyOf([key]) === keyOf([row[0]]));
    const compared = (row) => keyOf(options.columns ? row.slice(0, 2) : row);
    const change = (row, mate = partner(row, old)) => (!mate ? 'added' : compared(mate) !== compared(row) && 'changed');
    const rows = [
      ...fresh.filter((row) => change(row)).map((row) => [row, change(row)]),
      ...old.filter((row) => !partner(row, fresh)).map((row) => [row, 'removed']),
    ];
    const diff = now.diff(before, options);
    for (const kind of ['added', 'changed', 'removed'])
      expect(cellsOf(diff[kind]).map(keyOf)).toEqual(rows.filter((row) => row[1] === kind).map(([row]) => keyOf(row)));
    const wanted = describeRows(
      [...now.columnNames, '_change'],
      rows.map(([row, kind]) => [...row, toCell(kind)]),
    );
    await expectEveryWay(next, wanted, 'diff', await save(next, [before, now], now.columnNames), options);
  });

  test('a join and a dedupe of rows so wide that they are spilled packed', async () => {
    const next = generator(6000 + seed);
    const kinds = randomKinds(next, ['k', ...positions(40).map((place) => `c${place}`)]);
    const [left, right] = [0, 1].map(() => randomTable(next, kinds, 6));
    const options = { on: 'k', how: pick(next, ['inner', 'left', 'right', 'outer']) };
    const joined = describeTable(left.merge(right, options));
    await expectEveryWay(next, joined, 'join', await save(next, [left, right], ['k']), options);
    const twice = Table.concat([left, left]);
    await expectEveryWay(next, describeTable(twice.dropDuplicates()), 'dedupe', await save(next, [twice]), {});
  });

  test('filter', async () => {
    const next = generator(4000 + seed);
    const keys = randomKinds(next, ['k', 'j'].slice(0, 1 + next(2)));
    const [table, conditions] = [
      randomTable(next, { ...keys, ...randomKinds(next, ['v']) }, 9),
      randomTable(next, keys, 4),
    ];
    const asked = new Set(cellsOf(conditions).map(keyOf));
    const wanted = describeRows(
      table.columnNames,
      cellsOf(table).filter((row) => asked.has(keyOf(row.slice(0, -1)))),
    );
    expect(describeTable(table.filterMatching(conditions))).toEqual(wanted);
    const { inputs, read } = await save(next, [table, conditions], conditions.columnNames, [1]);
    await runFilter(
      inputs.map((input) => folder.path(input)),
      folder.path('out.arrow'),
      { read: JOB_OPTIONS.read(read) },
    );
    expect(describeTable(await readTable(folder.path('out.arrow')))).toEqual(wanted);
  });

  test('partition', async () => {
    const next = generator(5000 + seed);
    const table = randomTable(next, randomKinds(next, ['k', 'v']), 9);
    const { inputs, read } = await save(next, [table]);
    const settings = { on: ['k'], parts: 3, read: JOB_OPTIONS.read(read), write: { format: 'arrow' } };
    await runPartition(folder.path(inputs[0]), folder.path('parts'), {
      ...settings,
      memoryLimit: seed % 2 ? TINY : undefined,
    });
    const hashes = hashRows(table, { columns: 'k' });
    for (const [part, file] of folder.list('parts').entries()) {
      const rows = cellsOf(table).filter((_, row) => hashes[row] % 3n === BigInt(part));
      expect(describeTable(await readTable(folder.path('parts', file)))).toEqual(describeRows(table.columnNames, rows));
    }
  });
});
