const { spawnSync } = require('node:child_process');
const path = require('node:path');
const hashframe = require('hashframe');
const { ROOT, runScript, scratchFolder } = require('../support/files.cjs');
const { withSettings } = require('../support/settings.cjs');

// Programs are written against these names, so the lists may only grow.
const EXPORTS = {
  hashframe: `CategoricalDtype CategoricalIndex Column DatetimeIndex DuplicateLabelError Index InputError KeyError LimitError MergeError MultiIndex
    NotSortedError PeriodIndex RangeIndex Table TimedeltaIndex all argsort between byLevel changesSince configure dateRange dedupeFile diffFiles digestRows
    digestRowsAsync duplicated duplicatedAsync factorize fingerprint flatten groupRows hashRows hashRowsAsync hashValues isin joinFiles joinIndexers
    joinIndexersAsync matchRows matchRowsAsync periodRange readBatches readTable runtimeInfo timedeltaRange unflatten unique updateHistory valueCounts withRowHash writeTable`,
  'hashframe/bigquery': 'LoadError bigQuerySchema loadToBigQuery writeBigQueryRows',
  'hashframe/compat': 'farmFingerprint icebergBucket kafkaPartition sparkHash sparkXxhash64',
  'hashframe/distributed':
    'partitionInput partitionSlice planJob processPartition readResult runJob startWorker writeManifest',
};

const MEMBERS = {
  Column: 'cast dtype get nullCount take toArray',
  CategoricalDtype: 'equals toString',
  Table: `at column columnNames countBy diff diffAsync drop dropDuplicates dropDuplicatesAsync filter filterMatching filterMatchingAsync head iat iloc index join loc merge
    mergeAsof mergeAsync reindex rename resetIndex select setIndex slice sortBy sortIndex take toArrow toJSON toRecords withColumn withIndex`,
  Index: `append delete difference dispose drop dtype equals get getIndexer getIndexerNonUnique getLoc getLocs has insert intersection isMonotonicDecreasing
    isMonotonicIncreasing isUnique join memoryUsage name names reindex rename slice sliceLocs sortValues symmetricDifference take toArray toColumn union unique`,
  MultiIndex: 'codes dropLevel getLevelValues levels removeUnusedLevels reorderLevels',
  DatetimeIndex: 'timeZone toPeriod',
  PeriodIndex: 'freq',
  CategoricalIndex: 'categories ordered',
};

const words = (text) => text.split(/\s+/);

test.each(Object.entries(EXPORTS))('%s exports the same names to require and import', (name, listed) => {
  expect(Object.keys(require(name)).sort()).toEqual(words(listed));
  const code = `import { ${words(listed)} } from '${name}'; console.log([${words(listed)}].includes(undefined))`;
  expect(spawnSync(process.execPath, ['--input-type=module', '-e', code], { cwd: ROOT, encoding: 'utf8' }).stdout).toBe(
    'false\n',
  );
});

test.each(Object.entries(MEMBERS))('%s keeps its members', (name, listed) => {
  expect(Object.getOwnPropertyNames(hashframe[name].prototype)).toEqual(expect.arrayContaining(words(listed)));
});

test('settings can be forced by a call or a variable, and are reported', () => {
  expect(withSettings({ threads: 3, simd: 'scalar', strategy: 'hash' }, hashframe.runtimeInfo)).toMatchObject({
    threads: 3,
    simd: 'scalar',
    shaInstructions: false,
    strategy: 'hash',
  });
  expect(hashframe.runtimeInfo().simd).toBe(hashframe.runtimeInfo().simdLevels.at(-1));
  const env = { HASHFRAME_THREADS: '7', HASHFRAME_SIMD: 'scalar', HASHFRAME_HUGE_PAGES: '0' };
  expect(JSON.parse(runScript('console.log(JSON.stringify(hashframe.runtimeInfo()))', { env }).stdout)).toMatchObject({
    threads: 7,
    simd: 'scalar',
    hugePages: false,
  });
  expect(runScript('', { env: { HASHFRAME_SIMD: 'mmx' } }).stderr).toContain('HASHFRAME_SIMD: simd must be one of');
  expect(() => hashframe.configure({ threads: 0 })).toThrow(RangeError);
});

test('a failed load names the platform and the remedy', () => {
  const { stderr } = runScript('', { env: { HASHFRAME_ADDON: 'no-such-file.node' } });
  expect(stderr).toContain(`on ${process.platform}-${process.arch}`);
  expect(stderr).toContain('npm rebuild hashframe');
});

test('a class is one class, under its own name, by every way in', async () => {
  for (const [name, value] of Object.entries(hashframe)) if (typeof value === 'function') expect(value.name).toBe(name);
  expect(require('../../dist/errors').InputError).toBe(hashframe.InputError);
  expect(require('../../dist/table/table').Table).toBe(hashframe.Table);
  await expect(hashframe.hashRowsAsync(hashframe.Table.from({ a: [1] }), { columns: ['b'] })).rejects.toThrow(
    hashframe.KeyError,
  );
  const code = `import { Table } from 'hashframe'; import { createRequire } from 'node:module';
    console.log(Table === createRequire(import.meta.url)('hashframe').Table)`;
  expect(spawnSync(process.execPath, ['--input-type=module', '-e', code], { cwd: ROOT }).stdout.toString()).toBe(
    'true\n',
  );
});

test('a first call on columns loads one bundle and no other package', () => {
  const { stdout } = runScript('hashframe.unique([1, 1]); console.log(JSON.stringify(Object.keys(require.cache)))');
  const scripts = JSON.parse(stdout).filter((file) => file.endsWith('.js'));
  expect(scripts.map((file) => path.relative(ROOT, file))).toEqual(['dist/index.js', 'dist/bundles/core.js']);
});

describe('a bundle that swallowed the package', () => {
  const folder = scratchFolder();

  test.each(['cjs', 'esm'])('is told to keep it external, as %s', (format) => {
    const outfile = folder.path(format === 'cjs' ? 'app.cjs' : 'app.mjs');
    const contents = "import { unique } from 'hashframe'; unique([1]);";
    const options = { stdin: { contents, resolveDir: ROOT }, bundle: true, platform: 'node', format, outfile };
    expect(runScript(`require('esbuild').buildSync(${JSON.stringify(options)})`).status).toBe(0);
    const { stderr } = spawnSync(process.execPath, [outfile], {
      encoding: 'utf8',
      env: { ...process.env, HASHFRAME_ADDON: '' },
    });
    expect(stderr).toMatch(/^Error: hashframe was copied into a bundle.*Keep it external/m);
  });
});
