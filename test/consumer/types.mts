import { between, hashRows, MultiIndex, readTable, type Table } from 'hashframe';
import { bigQuerySchema, type SchemaField } from 'hashframe/bigquery';
import { runJob } from 'hashframe/distributed';

const table: Table = await readTable('a.csv', { types: { id: 'int' } });
export const hashes: BigUint64Array = hashRows(table.merge(table, { on: 'id', how: 'left' }));
export const positions: Int32Array = MultiIndex.fromProduct([[1], ['a']]).getLocs(between([1], [2]));
export const schema: SchemaField[] = bigQuerySchema(table);
export const run = runJob;
// @ts-expect-error With types that did not resolve, anything would pass.
table.merge(table, { how: 'sideways' });
