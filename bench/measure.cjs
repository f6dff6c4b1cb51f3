// Times one job on one engine, in a process of its own, and prints the figures as JSON.
'use strict';
const fs = require('node:fs');
const { configure } = require('..');
const { summarize } = require('./check.cjs');

const status = (field) =>
  1024 * new RegExp(`${field}:\\s*(\\d+)`).exec(fs.readFileSync('/proc/self/status', 'utf8'))[1];

async function collect() {
  for (let i = 0; i < 2; i++) {
    globalThis.gc();
    await new Promise(setImmediate); // Native finalizers run on the next turn.
  }
}

/** Short runs get more turns, so that the median is steady, and of compiled code. */
async function time(task, { runs, millis }) {
  const times = [];
  let [last, peak, total] = [undefined, 0, 0];
  while (total < millis && (times.length < runs || (total < 600 && times.length < (total < 100 ? 200 : 15)))) {
    // eslint-disable-next-line no-useless-assignment -- frees the last result before the next run
    last = undefined;

    const given = await task.before?.();
    if (times.length === 0 || times.at(-1) > 3) await collect();
    fs.writeFileSync('/proc/self/clear_refs', '5');
    const base = status('VmRSS');
    const start = performance.now();
    last = await task.run(given);
    times.push(last.millis ?? performance.now() - start);
    total += times.at(-1);
    peak = Math.max(peak, last.peak ?? status('VmHWM') - base);
  }
  return { times, peak, last };
}

async function main(engine, job) {
  const task = await require(`./engines/${engine}.cjs`)[job.op]?.(job);
  if (!task) return {};
  let withoutHugePages;
  if (engine === 'hashframe') {
    configure({ hugePages: false });
    withoutHugePages = (await time(task, job)).times;
    configure({ hugePages: true });
  }
  const { last, ...figures } = await time(task, job);
  const table = job.check && (await task.result?.(last));
  const answer = table
    ? { answer: summarize(table, job.op), types: table.columnNames.map((name) => table.column(name).dtype) }
    : {};
  return { ...figures, ...answer, withoutHugePages, bytesPerRow: task.bytesPerRow, sizes: task.sizes?.(last) };
}

main(process.argv[2], JSON.parse(process.argv[3])).then((report) => console.log(JSON.stringify(report)));
