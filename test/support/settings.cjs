const fc = require('fast-check');
const { configure, runtimeInfo } = require('hashframe');
const { configureInternals } = require('../../dist/runtime/settings');

const { simdLevels } = runtimeInfo();
const STRATEGIES = ['auto', 'direct', 'hash', 'bytes', 'merge'];

function withSettings({ chunkRows = 32768, collide = false, ...settings }, work) {
  configure(settings);
  configureInternals({ chunkRows, collide });
  try {
    return work();
  } finally {
    configure({ threads: 'auto', simd: 'auto', strategy: 'auto', memoryLimit: 'auto', hugePages: true });
    configureInternals({ chunkRows: 32768, collide: false });
  }
}

/** Every strategy at every level. Small chunks bring the thresholds for threads and merges down to a few rows. */
const everySetting = STRATEGIES.flatMap((strategy, s) =>
  simdLevels.flatMap((simd, l) =>
    [1, 2, 5].map((threads, t) => ({
      strategy,
      simd,
      threads,
      chunkRows: threads === 1 ? 32768 : [8, 64, 520][(s + l) % 3],
      collide: (s + l + t) % 3 === 0,
    })),
  ),
);

const SEED = Number(process.env.TEST_SEED ?? 20261220);
const EFFORT = Number(process.env.TEST_EFFORT ?? 1);

const runs = (count) => ({ seed: SEED, numRuns: Math.ceil(count * EFFORT), endOnFailure: true });

/** `expectation` works out the model's answer once, and returns the check to make under each setting. */
function holdsEverywhere(arbitrary, count, expectation) {
  const property = fc.property(arbitrary, (input) => {
    const check = expectation(input);
    for (const settings of everySetting) {
      try {
        withSettings(settings, check);
      } catch (error) {
        error.message = `with ${JSON.stringify(settings)}\n${error.message}`;
        throw error;
      }
    }
  });
  fc.assert(property, runs(count));
}

/** Like toEqual for flat lists, at a small part of its cost. */
function expectList(actual, wanted) {
  if (actual.length !== wanted.length || !wanted.every((value, i) => value === actual[i]))
    expect(Array.from(actual)).toEqual(wanted);
}

module.exports = { expectList, holdsEverywhere, runs, simdLevels, STRATEGIES, withSettings };
