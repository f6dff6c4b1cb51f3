'use strict';

const median = (times) => times.toSorted((a, b) => a - b)[times.length >> 1];
const millis = (value) =>
  value >= 100 ? Math.round(value).toLocaleString('en-US') : value.toPrecision(value >= 10 ? 3 : 2);
const times = (ratio) => `${ratio >= 9.95 ? Math.round(ratio) : ratio.toFixed(1)}×`;
const megabytes = (bytes) => Math.round(bytes / 2 ** 20).toLocaleString('en-US');
const line = (cells) => `| ${cells.join(' | ')} |`;
const markdown = (head, body) => [head, head.map((_, i) => (i === 0 ? '---' : '--:')), ...body].map(line).join('\n');

/** A title's millions and gigabytes are those of scale 1. Smaller counts, such as of conditions, never scale. */
function titleOf({ title, scale }) {
  const count = (rows) => (rows >= 1e6 ? `${rows / 1e6}M` : rows.toLocaleString('en-US'));
  return title
    .replace(/\b(\d+)M\b|(?<=, )1,000(?= rows$)/g, (_, millions) =>
      count(Math.round((millions ? millions * 1e6 : 1000) * scale)),
    )
    .replace(/[\d.]+(?= GB)/, (size) => Number((size * scale).toPrecision(2)));
}

/** Our medians, and how many times faster they are than the fastest peer's. */
function compare({ engines: { hashframe, ...peers } }) {
  const [ours, plain] = [median(hashframe.times), median(hashframe.withoutHugePages)];
  const best = Math.min(...Object.values(peers).map((peer) => (peer.times ? median(peer.times) : Infinity)));
  return { ours, plain, ratio: best / ours, plainRatio: best / plain };
}

/** A join's peak memory, with its inputs, over the size of its inputs and result. */
function joinMemory({ engines: { hashframe } }) {
  const { peak, sizes } = hashframe;
  return sizes && (sizes.inputs + peak) / (sizes.inputs + sizes.result);
}

function describeRow(row) {
  const { ratio, plain, plainRatio } = compare(row);
  const engines = Object.entries(row.engines).map(([name, { times: runs, peak, failure, bytesPerRow }]) => {
    const size = bytesPerRow ? `${bytesPerRow.toFixed(1)} bytes a row` : `${megabytes(peak)} MB`;
    return `${name} ${failure ?? `${millis(median(runs))} ms (${size})`}`;
  });
  if (joinMemory(row)) engines.push(`our peak ${joinMemory(row).toFixed(2)} of inputs and result`);
  const verdict = Number.isFinite(ratio)
    ? `${times(ratio)}${row.target ? ` of ${row.target}×` : ''}; without huge pages ${times(plainRatio)}`
    : 'without huge pages';
  return `${titleOf(row)} [threads ${row.threads}]: ${verdict}, ${millis(plain)} ms\n    ${engines.join(', ')}`;
}

module.exports = { compare, describeRow, joinMemory, markdown, median, megabytes, millis, times, titleOf };
