const assert = require('node:assert/strict');
const path = require('node:path');

/** The main job, through whichever form of the package it is given. */
module.exports = async ({ hashRows, hashRowsAsync, readTable, writeTable }, bigQuerySchema) => {
  const [zips, airports] = await Promise.all(
    ['zipcodes.csv', 'airports.csv'].map((name) => readTable(path.join(process.argv[2], name))),
  );
  const joined = zips.merge(airports, { on: ['city', 'state'] });
  assert.equal(joined.numRows, 20200);
  assert.deepEqual(await hashRowsAsync(joined), hashRows(joined));
  assert.equal(bigQuerySchema(joined)[0].type, 'STRING');
  for (const file of ['joined.parquet', 'joined.arrow']) {
    await writeTable(joined, file);
    assert.deepEqual(hashRows(await readTable(file)), hashRows(joined));
  }
};
