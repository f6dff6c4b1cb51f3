// Turns what `run.cjs --save` and `jobs/run.cjs --save` wrote into the tables and the chart of docs/performance.md.
//   node bench/report.cjs FILE
'use strict';
const fs = require('node:fs');
const path = require('node:path');
const { compare, joinMemory, markdown, median, megabytes, millis, times, titleOf } = require('./figures.cjs');
const { tablesOf } = require('./jobs/tables.cjs');

const DOCS = path.join(__dirname, '..', 'docs');
const PEERS = { duckdb: 'DuckDB', polars: 'Polars', pandas: 'pandas', arquero: 'Arquero', plain: 'plain JS' };
const JOB_HEADINGS = {
  jobs: 'Whole jobs',
  cells: 'Changed cells',
  changes: 'Changes since a state',
  keys: 'Normalized keys',
  parts: 'Many small files',
  writes: 'Writing',
  nested: 'Nested records',
  compat: "Other systems' hashes",
  memory: 'Memory on awkward files',
};
const HEADINGS = {
  core: 'Kernels',
  edges: 'Getting data in and out',
  indexes: 'Indexes',
  spill: 'Under a memory limit',
  cliffs: 'Awkward keys, 2M rows',
  h2o: 'The join shapes of the H2O db-benchmark',
  flights: 'Real flights',
  records: 'From plain objects and back',
};

const cell = (report) =>
  report?.failure ?? (report ? `${millis(median(report.times))} (${megabytes(report.peak)})` : '');

function table(rows) {
  const peers = Object.keys(PEERS).filter((peer) => rows.some((row) => row.engines[peer]));
  const joins = rows.some(joinMemory);
  const head = [
    'workload',
    'hashframe',
    ...peers.map((peer) => PEERS[peer]),
    'ratio',
    'small pages',
    'aim',
    ...(joins ? ['memory'] : []),
  ];
  const body = rows.map((row) => {
    const { ratio, plainRatio } = compare(row);
    const aim = row.target ? `${row.target}×${ratio < row.target ? ', missed' : ''}` : '';
    const engines = ['hashframe', ...peers].map((name) => cell(row.engines[name]));
    return [
      titleOf(row),
      ...engines,
      ...[ratio, plainRatio].map((one) => (Number.isFinite(one) ? times(one) : '')),
      aim,
      ...(joins ? [joinMemory(row)?.toFixed(2) ?? ''] : []),
    ];
  });
  return markdown(head, body);
}

/** Each process runs without huge pages first, so its first call is on fresh memory. */
function smallPages(rows) {
  const body = rows.map(({ title, smallPageTarget: aim, engines: { hashframe, duckdb } }) => {
    const [first, ...later] = hashframe.withoutHugePages;
    const ratio = median(duckdb.times) / median(later);
    const verdict = aim ? `${aim}×${ratio < aim ? ', missed' : ''}` : '';
    return [title, millis(first), millis(median(later)), times(ratio), verdict];
  });
  return markdown(['workload', 'first call', 'later calls', 'ratio to DuckDB', 'aim'], body);
}

/** How much longer ten times the rows take, wherever both sizes were run. */
function growth(rows) {
  const body = rows.flatMap((small) => {
    const large = rows.find(({ name, scale }) => name === small.name && scale === 10 * small.scale);
    if (!large) return [];
    const factor = (kind, pick) => times(pick(large.engines.hashframe[kind]) / pick(small.engines.hashframe[kind]));
    const least = (all) => Math.min(...all);
    return [
      [titleOf(small), factor('times', median), factor('withoutHugePages', median), factor('times', least), '15×'],
    ];
  });
  return markdown(['the smaller workload', 'medians', 'small pages', 'fastest calls', 'aim'], body);
}

function chart(rows) {
  const [left, width, step] = [270, 420, 34];
  const scale = width / Math.max(...rows.map((row) => compare(row).ratio));
  const text = (x, y, words, anchor = 'start') => `<text x="${x}" y="${y}" text-anchor="${anchor}">${words}</text>`;
  const bar = (y, ratio, colour) =>
    `<rect x="${left}" y="${y}" width="${Math.round(ratio * scale)}" height="12" fill="${colour}"/>` +
    text(left + Math.round(ratio * scale) + 5, y + 10, times(ratio));
  const bars = rows.map((row, i) => {
    const [{ ratio, plainRatio }, y] = [compare(row), 40 + i * step];
    return text(left - 8, y + 17, row.title, 'end') + bar(y, ratio, '#1f5fa8') + bar(y + 13, plainRatio, '#9dc0e8');
  });
  const height = 45 + rows.length * step;
  return `<svg xmlns="http://www.w3.org/2000/svg" width="750" height="${height}" font-family="sans-serif" font-size="12">
<rect width="100%" height="100%" fill="white"/>
${text(375, 20, 'Times as fast as the fastest peer (the line), with huge pages (dark) and without (light)', 'middle')}
${bars.join('\n')}
<path d="M${Math.round(left + scale)} 34V${height - 6}" stroke="black" stroke-dasharray="3"/>
</svg>
`;
}

/** A case that was saved several times counts with all its timings, as a shared machine has slow spells. */
function pooled(rows) {
  const last = rows.at(-1);
  const engines = Object.entries(last.engines).map(([name, report]) => {
    const all = rows.map((row) => row.engines[name]).filter((one) => one?.times);
    const small = all.map((one) => one.withoutHugePages).filter(Boolean);
    const withoutHugePages = [median(small.map(([first]) => first)), ...small.flatMap((one) => one.slice(1))];
    return [name, report.times ? { ...report, times: all.flatMap((one) => one.times), withoutHugePages } : report];
  });
  return { ...last, engines: Object.fromEntries(engines) };
}

const saved = fs.readFileSync(process.argv[2], 'utf8').trim().split('\n').map(JSON.parse);
const most = Math.max(...saved.map((row) => row.threads));
const runs = new Map();
for (const row of saved.filter(({ threads }) => threads === most)) {
  const key = `${row.name} ${row.scale}`;
  runs.set(key, [...(runs.get(key) ?? []), row]);
}
const rowsOf = (group) => [...runs.values()].map(pooled).filter((row) => row.group === group);
const usualRowsOf = (group) => rowsOf(group).filter((row) => row.scale === 1);
const section = (heading, rows, draw) => (rows.length > 0 ? [`### ${heading}\n\n${draw(rows)}`] : []);
const sections = [
  ...Object.entries(JOB_HEADINGS).flatMap(([group, heading]) => section(heading, rowsOf(group), tablesOf)),
  ...Object.entries(HEADINGS).flatMap(([group, heading]) => section(heading, usualRowsOf(group), table)),
  ...section('Kernels without huge pages', usualRowsOf('core'), smallPages),
  ...section('Time for ten times the rows', rowsOf('core'), growth),
];

const page = path.join(DOCS, 'performance.md');
const prose = fs.readFileSync(page, 'utf8').split('\n## Figures\n')[0];
// Padding the tables would double the page.
const figures = ['<!-- prettier-ignore-start -->', ...sections, '<!-- prettier-ignore-end -->'];
fs.writeFileSync(page, `${prose}\n## Figures\n\n${figures.join('\n\n')}\n`);
fs.writeFileSync(path.join(DOCS, 'performance.svg'), chart(usualRowsOf('core')));
