// Preloaded into the command, so that its client gets the stand-in's endpoint and looks for no credentials.
const bigquery = require('@google-cloud/bigquery');
const { clientOptions } = require('./bigquery-server.cjs');

class StubbedBigQuery extends bigquery.BigQuery {
  constructor() {
    super(clientOptions(process.env.STAND_IN));
  }
}

require.cache[require.resolve('@google-cloud/bigquery')].exports = { BigQuery: StubbedBigQuery };
