// Only compiled, never run. A line under @ts-expect-error must fail to compile.
import {
  between,
  diffFiles,
  hashRows,
  MultiIndex,
  readBatches,
  readTable,
  Table,
  withRowHash,
  writeTable,
} from 'hashframe';
import type { Diff, DiffOptions, MergeOptions } from 'hashframe';
import { bigQuerySchema, type SchemaField } from 'hashframe/bigquery';
import * as compat from 'hashframe/compat';
import { runJob } from 'hashframe/distributed';

const table: Table = await readTable('a.csv', { types: { id: 'int' } });
export const hashes: BigUint64Array = hashRows(table.merge(table, { on: 'id', how: 'left' }));
export const positions: Int32Array = MultiIndex.fromProduct([[1], ['a']]).getLocs(between([1], [2]));
export const schema: SchemaField[] = bigQuerySchema(table);
export const entries = [runJob, compat];
// @ts-expect-error With types that did not resolve, anything would pass.
table.merge(table, { how: 'sideways' });
// @ts-expect-error
await readTable(5);
// @ts-expect-error
await writeTable(table, {});

type Same<A, B> = (<T>() => T extends A ? 1 : 2) extends <T>() => T extends B ? 1 : 2 ? true : false;
/** `rowsOf(table).are<Row>(true)` compiles only if those are exactly the table's rows. */
declare function rowsOf<Got>(table: { toRecords(): Got[] }): { are<Wanted>(same: Same<Got, Wanted>): void };
type Unknown = Record<string, unknown>;

declare const name: string;
declare const flag: boolean;
declare const mergeOptions: MergeOptions;
declare const diffOptions: DiffOptions;

// Without a type argument, nothing is checked.
const loose = Table.fromRecords([{ id: 1 }, { other: 2 }]);
rowsOf(loose).are<Unknown>(true);
rowsOf(loose.select('any').drop(['thing']).rename({ at: 'all' }).withColumn('x', [1])).are<Unknown>(true);
rowsOf(loose.merge(await readTable('b.csv'), flag ? { on: 'a' } : { leftOn: 'a', rightOn: ['b'] })).are<Unknown>(true);
rowsOf(loose.merge({ a: [1] }, { on: 'b', suffixes: ['', null] }).diff(loose, { key: 'c' }).cells).are<Unknown>(true);
rowsOf([[{ id: 1 }]].map(Table.fromRecords)[0]).are<Unknown>(true);
loose.filter((row) => row.id > 1).withColumn('twice', (row) => row.id * 2);
export const byGeneric = <K extends string>(key: K): Diff => loose.select([key]).sortBy(key).diff(loose, { key });
export const byReturnType = (given: Awaited<ReturnType<typeof readTable>>): Table => given.select('any');
export const byInstanceType = (given: InstanceType<typeof Table>): unknown => given.drop('any').toRecords()[0].thing;
export const byInterface = (records: Order[], maps: Map<string, string>): Table =>
  Table.fromRecords(records).rename(maps);
// @ts-expect-error
Table.fromRecords([1]);

interface Order {
  id: number;
  city: string;
  total: number | null;
}
interface City {
  city: string;
  country: string;
  total: bigint;
}
const orders = Table.fromRecords<Order>([{ id: 1, city: 'Oslo', total: null }]);
const cities = await readTable<City>('cities.csv');
export const untyped: Table[] = [orders, cities, withRowHash(orders), Table.concat([orders, cities])];
export const trusted: Table<Order> = loose;
// @ts-expect-error
export const mistaken: Table<Order> = cities;
// @ts-expect-error
Table.fromRecords<Order>([{ id: 'one', city: 'Oslo', total: 1 }]);

for (const order of orders.head(2).slice(1)) order.id.toFixed();
for await (const batch of readBatches<City>('cities.csv')) rowsOf(batch).are<City>(true);
rowsOf(
  orders
    .filter((row) => row.id > 1)
    .sortBy('total')
    .dropDuplicates({ columns: ['id'], orderBy: 'total' }),
).are<Order>(true);
rowsOf(orders.select(['id', 'city'])).are<{ id: number; city: string }>(true);
rowsOf(orders.iloc([0], 'id')).are<{ id: number }>(true);
rowsOf(orders.drop('total')).are<{ id: number; city: string }>(true);
rowsOf(orders.drop('total').rename({ id: 'key' })).are<{ key: number; city: string }>(true);
rowsOf(orders.countBy('city')).are<{ city: string; count: number }>(true);
rowsOf(orders.countBy('city', { as: 'n' })).are<{ city: string; n: number }>(true);
const one = orders.select('id');
rowsOf(one.withColumn('id', (row) => String(row.id))).are<{ id: string }>(true);
rowsOf(one.withColumn('from', 'api').withColumn('ok', true)).are<{ id: number; from: string; ok: boolean }>(true);
rowsOf(one.withColumn('hash', hashRows(one)).withColumn('n', [1, undefined])).are<{
  id: number;
  hash: bigint;
  n: number | null;
}>(true);
rowsOf(one.withColumn('city', orders.column('city'))).are<{ id: number; city: unknown }>(true);
rowsOf(one.withColumn('at', new Date())).are<{ id: number; at: Date }>(true);

rowsOf(orders.merge(cities, { on: 'city', validate: 'm:1' })).are<{
  id: number;
  city: string;
  total_x: number | null;
  country: string;
  total_y: bigint;
}>(true);
rowsOf(await orders.mergeAsync(cities, { on: ['city'], how: 'left', suffixes: [null, '_city'], indicator: true })).are<{
  id: number;
  city: string;
  total: number | null;
  country: string | null;
  total_city: bigint | null;
  _merge: 'left_only' | 'right_only' | 'both';
}>(true);
rowsOf(orders.drop('total').merge(cities.drop('total'), { how: 'outer' })).are<{
  id: number | null;
  city: string;
  country: string | null;
}>(true);
rowsOf(one.merge(cities.select('total'), { leftOn: 'id', rightOn: 'total' })).are<{ id: number; total: bigint }>(true);
rowsOf(one.merge(one, { how: 'cross' })).are<{ id_x: number; id_y: number }>(true);
rowsOf(one.merge(loose, { on: 'id', how: 'anti' })).are<{ id: number }>(true);

const diff = orders.diff(cities, { key: 'city', ignore: ['id', 'country'], tolerance: { total: '1%' } });
rowsOf(diff.changed).are<Order>(true);
rowsOf(diff.before).are<City>(true);
rowsOf((await orders.diffAsync(orders)).removed).are<Order>(true);
rowsOf(diff.cells).are<{ city: string; column: string; old: unknown; new: unknown }>(true);
export const wide: Diff = diff;
export const changed: number = (await diffFiles('a.csv', 'b.csv', 'report.html')).summary.columns.total;

// What is only known at run time passes, and leaves the result untyped.
rowsOf(orders.select(name)).are<Unknown>(true);
rowsOf(orders.drop(['id', name])).are<Unknown>(true);
rowsOf(orders.rename({ id: name })).are<Unknown>(true);
rowsOf(orders.rename({ [name]: 'x' })).are<Unknown>(true);
rowsOf(orders.rename(new Map([['id', 'key']]))).are<Unknown>(true);
rowsOf(orders.withColumn(name, 1)).are<Unknown>(true);
rowsOf(orders.merge(cities, mergeOptions)).are<Unknown>(true);
rowsOf(orders.merge({ city: ['Oslo'] }, { on: 'city' })).are<Unknown>(true);
rowsOf(orders.diff(loose, diffOptions).added).are<Order>(true);
orders.diff(loose, { key: 'id', ignore: 'only in the previous table' });

// @ts-expect-error
orders.select('cty');
// @ts-expect-error
orders.select(['id', 'cty']);
// @ts-expect-error
orders.drop('id').drop('id');
// @ts-expect-error
orders.rename({ cty: 'town' });
// @ts-expect-error
orders.rename({ city: 'town', cty: 'x' });
// @ts-expect-error
orders.rename({ city: 'town' }).column('city');
// @ts-expect-error
orders.withColumn('x', (row) => row.cty);
// @ts-expect-error
orders.filter((row) => row.cty);
// @ts-expect-error
orders.sortBy('cty');
// @ts-expect-error
orders.dropDuplicates({ columns: ['id', 'cty'] });
// @ts-expect-error
orders.merge(cities, { on: 'id' });
// @ts-expect-error
orders.merge(cities, { leftOn: 'id', rightOn: 'id' });
// @ts-expect-error
orders.merge(loose, { on: 'cty' });
// @ts-expect-error
orders.merge(cities, { on: 'city', hwo: 'left' });
// @ts-expect-error
orders.merge(cities, { on: 'city' }).select('total');
// @ts-expect-error
orders.diff(orders, { key: 'cty' });
// @ts-expect-error
orders.diff(cities, { key: 'id' });
// @ts-expect-error
orders.diff(orders, { key: 'id', ignore: ['cty'] });
// @ts-expect-error
orders.diff(orders, { key: 'id', tolerance: { totl: 1 } });
// @ts-expect-error
diff.added.select('country');
