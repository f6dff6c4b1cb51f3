// With random options, a Table, a file job, a spilled job and the partitioned steps give the diff of a naive model.
const { statSync } = require('node:fs');
const { Column, Table, diffFiles, digestRows, readTable, writeTable } = require('hashframe');
const { partitionInput, processPartition, readResult, writeManifest } = require('hashframe/distributed');
const { scratchFolder } = require('../support/files.cjs');
const { positions } = require('../support/model.cjs');
const { generator } = require('../support/tables.cjs');

const folder = scratchFolder();
const SEEDS = positions(Number(process.env.SEEDS ?? 36));
const TINY = 500;

const pick = (next, items) => items[next(items.length)];

/** Each column's dtypes, and its value for a small number. Tolerances apply to `n` and `price`. */
const COLUMNS = {
  k: [['string', 'category'], (n) => (n % 2 ? `key ${n >> 1}` : ` KEY ${n >> 1}`)],
  n: [['int', 'int16', 'float64'], (n) => 100 + n],
  price: [['string'], (n) => `1.0${n}`],
  tags: [['any'], (n) => positions(n).map(String)],
  flag: [['bool'], (n) => n % 2 === 0],
};
const WITHIN = {
  n: ['1%', (old, now) => 100 * Math.abs(now - old) <= old],
  price: [0.01, (old, now) => Math.abs(now.at(-1) - old.at(-1)) <= 1],
};

function randomSide(next, keys, spread) {
  const names = Object.keys(COLUMNS).filter((name) => name === 'k' || next(6) > 0);
  const rows = positions(next(8) === 0 ? 0 : 1 + next(60)).map(() => {
    const cell = (name) => (next(10) === 0 ? null : COLUMNS[name][1](next(name === 'k' ? keys : spread)));
    return Object.fromEntries(names.map((name) => [name, cell(name)]));
  });
  return { names, rows };
}

function randomOptions(next, seed, names) {
  const some = () => names.filter((name) => name !== 'k' && next(3) === 0);
  const keyed = seed % 4 > 0;
  const tolerant = keyed ? names.filter((name) => name in WITHIN && next(2) === 0) : [];
  return {
    key: keyed ? 'k' : undefined,
    duplicates: [undefined, 'error', 'first', 'last'][seed % 4],
    columns: next(4) === 0 ? some() : undefined,
    ignore: next(2) === 0 ? some() : undefined,
    tolerance: Object.fromEntries(tolerant.map((name) => [name, WITHIN[name][0]])),
    partial: next(4) === 0,
    normalize: next(2) === 0 ? ['trim', 'case'] : undefined,
  };
}

const normal = (cell, { normalize }) => (normalize && typeof cell === 'string' ? cell.trim().toLowerCase() : cell);
const keyText = (row, key, options) => JSON.stringify(key.map((name) => normal(row[name] ?? null, options)));

function onePerKey(rows, options, keep) {
  const keys = rows.map((row) => keyText(row, ['k'], options));
  return rows.filter((_, i) => (keep === 'last' ? keys.lastIndexOf(keys[i]) : keys.indexOf(keys[i])) === i);
}

function modelDiff(old, now, names, options) {
  const { key, columns = names, ignore = [], tolerance, duplicates, partial } = options;
  const compared = names.filter((name) => name !== key && columns.includes(name) && !ignore.includes(name));
  const counting = ({ rows }) => (key ? onePerKey(rows, options, duplicates) : [...rows]);
  const keyOf = (row) => keyText(row, key ? [key] : compared, options);
  const marked = (row, _change) => ({ ...Object.fromEntries(names.map((name) => [name, row[name] ?? null])), _change });
  const left = counting(old);
  const [rows, cells] = [[], []];
  let unchanged = 0;
  for (const row of counting(now)) {
    const place = left.findIndex((other) => keyOf(other) === keyOf(row));
    const [mate] = place < 0 ? [] : left.splice(place, 1);
    const changes = (mate && key ? compared : [])
      .map((column) => ({ k: row.k, column, old: mate[column] ?? null, new: row[column] ?? null }))
      .filter((cell) => JSON.stringify(cell.old) !== JSON.stringify(cell.new))
      .filter(
        (cell) => !(cell.column in tolerance && cell.old && cell.new && WITHIN[cell.column][1](cell.old, cell.new)),
      );
    cells.push(...changes);
    if (mate && changes.length === 0) unchanged++;
    else rows.push(marked(row, mate ? 'changed' : 'added'));
  }
  if (!partial) rows.push(...left.map((row) => marked(row, 'removed')));
  const count = (items, field, value) => items.filter((item) => item[field] === value).length;
  const summary = {
    ...Object.fromEntries(['added', 'removed', 'changed'].map((kind) => [kind, count(rows, '_change', kind)])),
    unchanged,
    columns: Object.fromEntries((key ? compared : []).map((name) => [name, count(cells, 'column', name)])),
    addedColumns: now.names.filter((name) => !old.names.includes(name)),
    removedColumns: old.names.filter((name) => !now.names.includes(name)),
    retypedColumns: [],
  };
  return { rows, cells, summary };
}

async function queued(next, job) {
  const whole = { ...job, kind: 'diff', output: 'job', parts: 1 + next(3), memoryLimit: pick(next, [undefined, TINY]) };
  for (const input of [0, 1]) await partitionInput(folder.root, whole, input);
  for (const part of positions(whole.parts)) await processPartition(folder.root, whole, part);
  const { summary } = await writeManifest(folder.root, whole);
  const records = [];
  for await (const batch of readResult(folder.path('job', 'manifest.json'))) records.push(...batch);
  return { records, summary };
}

test.each(SEEDS)('seed %i', async (seed) => {
  const next = generator(6000 + seed);
  // Few keys and values make one key fill a part.
  const [keys, spread] = [pick(next, [1, 6, 40]), pick(next, [1, 2, 4])];
  const sides = [randomSide(next, keys, spread), randomSide(next, keys, spread)];
  const names = [...new Set([...sides[1].names, ...sides[0].names])];
  const options = randomOptions(next, seed, names);
  if (options.duplicates === 'error') for (const side of sides) side.rows = onePerKey(side.rows, options);
  const wanted = modelDiff(...sides, names, options);

  const tables = sides.map((side) => {
    const column = (name) =>
      Column.from(
        side.rows.map((row) => row[name]),
        pick(next, COLUMNS[name][0]),
      );
    return Table.from(new Map(side.names.map((name) => [name, column(name)])));
  });
  const diff = tables[1].diff(tables[0], options);
  for (const kind of ['added', 'changed', 'removed'])
    expect(wanted.rows.filter((row) => row._change === kind)).toMatchObject(diff[kind].toRecords());
  expect([diff.cells.toRecords(), diff.summary]).toEqual([wanted.cells, wanted.summary]);

  const inputs = tables.map(
    ({ numRows }, i) => `${i}.${pick(next, ['parquet', 'arrow', ...(numRows ? ['jsonl'] : [])])}`,
  );
  for (const [i, table] of tables.entries())
    await writeTable(table, folder.path(inputs[i]), next(2) === 0 ? { nested: 'typed' } : {});
  for (const cells of options.key ? [false, true] : [false]) {
    const expected = { records: cells ? wanted.cells : wanted.rows, summary: wanted.summary };
    for (const memoryLimit of [undefined, TINY]) {
      const out = folder.path(`out.${pick(next, ['arrow', 'parquet'])}`);
      const paths = inputs.map((input) => folder.path(input));
      const { summary } = await diffFiles(...paths, out, { ...options, cells, memoryLimit });
      expect({ memoryLimit, records: (await readTable(out)).toRecords(), summary }).toEqual({
        memoryLimit,
        ...expected,
      });
    }
    expect(await queued(next, { inputs, options: { ...options, cells } })).toEqual(expected);
  }
});

test.each(['csv', 'parquet'])('a large %s file that is held in one piece gives what its batches do', async (format) => {
  const id = Int32Array.from({ length: 150_000 }, (_, row) => row);
  const old = Table.from({ ID: id, v: id, text: digestRows(id), gone: id });
  const now = old.rename({ ID: 'id' }).slice(2).withColumn('v', id.with(70_000, -1).subarray(2));
  const files = [folder.path(`old.${format}`), folder.path('new.arrow')];
  await writeTable(old, files[0], { compression: 'none' });
  await writeTable(now, files[1]);
  expect(statSync(files[0]).size).toBeGreaterThan(8 << 20);
  for (const memoryLimit of [2 ** 31, 2 ** 27]) {
    const options = { key: 'id', ignore: 'gone', cells: true, memoryLimit };
    expect(await diffFiles(...files, folder.path('out.csv'), options)).toEqual({
      added: 0,
      changed: 1,
      removed: 2,
      unchanged: 149_997,
    });
    expect(folder.read('out.csv')).toBe('id,column,old,new\n70000,v,70000,-1\n');
  }
});
