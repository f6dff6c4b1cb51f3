require('./job.cjs')(require('hashframe'), require('hashframe/bigquery').bigQuerySchema);
