// The figures of whole jobs, as Markdown.
'use strict';
const { markdown, median, megabytes, millis } = require('../figures.cjs');

const NAMES = { hashframe: 'hashframe', baseline: 'baseline', duckdb: 'DuckDB', polars: 'Polars', plain: 'plain JS' };

const peersOf = ({ engines: { hashframe: _ours, baseline: _old, ...peers } }) =>
  Object.values(peers).filter((peer) => peer.times);
const least = (peers, figure) => Math.min(...peers.map(figure));

function speedTable(rows) {
  const engines = Object.keys(NAMES).filter((name) => rows.some((row) => row.engines[name]));
  const cell = (report) =>
    report?.times ? `${millis(median(report.times))} (${megabytes(report.peak)})` : report ? 'fails' : '';
  const body = rows.map((row) => {
    const [ours, peers] = [row.engines.hashframe, peersOf(row)];
    const compared = ours.times && peers.length > 0;
    const ratio = compared ? least(peers, (peer) => median(peer.times)) / median(ours.times) : undefined;
    return [
      row.title,
      ...engines.map((name) => cell(row.engines[name])),
      ratio ? `${ratio.toFixed(2)}×` : '',
      row.target ? `${row.target}×${ratio >= row.target ? '' : ', missed'}` : '',
      compared && ours.bytes ? (ours.bytes / least(peers, (peer) => peer.bytes)).toFixed(2) : '',
    ];
  });
  return markdown(['job', ...engines.map((name) => NAMES[name]), 'ratio', 'aim', 'output size'], body);
}

function memoryTable(rows) {
  const engines = ['hashframe', 'baseline'].filter((name) => rows.some((row) => row.engines[name]));
  const cell = (report) => (report.times ? megabytes(report.peak) : 'fails');
  const body = rows.map(({ title, mostMegabytes, engines: reports }) => [
    title,
    ...engines.map((name) => cell(reports[name])),
    `${mostMegabytes}${reports.hashframe.peak <= mostMegabytes * 2 ** 20 ? '' : ', missed'}`,
  ]);
  return markdown(
    ['`dedupe --memory-limit 64MB`, to Parquet', ...engines.map((name) => `${NAMES[name]}, peak MB`), 'aim'],
    body,
  );
}

function tablesOf(rows) {
  const [memory, speed] = [true, false].map((wanted) => rows.filter((row) => 'mostMegabytes' in row === wanted));
  return [speed.length > 0 && speedTable(speed), memory.length > 0 && memoryTable(memory)].filter(Boolean).join('\n\n');
}

module.exports = { tablesOf };
