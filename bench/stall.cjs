// How long the event loop waits, at worst, while the 10M-row join runs off it.
'use strict';
const { setTimeout: sleep } = require('node:timers/promises');
const { Table } = require('..');
const { core } = require('./cases/core.cjs');

async function longestStall(work) {
  let [last, longest] = [performance.now(), 0];
  const tick = () => {
    longest = Math.max(longest, performance.now() - last);
    last = performance.now();
  };
  const timer = setInterval(tick, 1);
  await work();
  tick();
  clearInterval(timer);
  return longest.toFixed(1);
}

async function main() {
  const [left, right] = Object.values(core.joinInts.tables(1)).map((columns) => Table.from(columns));
  await sleep(500); // Lets the garbage of making the tables go.
  for (let turn = 0; turn < 5; turn++)
    console.log(`mergeAsync: ${await longestStall(() => left.mergeAsync(right))} ms`);
  console.log(`merge: ${await longestStall(() => left.merge(right))} ms`);
}

main();
