// Widens a table's columns before a load, with ALTER COLUMN.
import { InputError } from '../errors';
import { show } from '../messages';
import type { Widening } from './fit';
import { type Jobs, LoadError } from './jobs';
import { type Destination, tableName } from './options';
import { typeText } from './scalars';
import { type Column, hasPolicies, limitsOf, SQL_NAMES, type TableInfo, typeOf } from './table';

const ROUNDS = 'FLOAT64 would round a stored value';

const quoted = (name: string): string => `\`${name.replace(/[\\`]/g, '\\$&')}\``;

/** Only a top-level column can be altered, so a record is spelled out whole. */
function sqlType(column: Column, changed: ReadonlyMap<Column, string>): string {
  const type = changed.get(column) ?? typeOf(column);
  const item =
    type === 'RECORD'
      ? `STRUCT<${(column.fields ?? []).map((field) => `${quoted(field.name)} ${sqlType(field, changed)}`).join(', ')}>`
      : typeText(SQL_NAMES.get(type) ?? type, changed.has(column) ? undefined : limitsOf(column));
  return column.mode === 'REPEATED' ? `ARRAY<${item}>` : item;
}

/** Some tables refuse a query that has no condition on their partitions. */
function everyPartition({
  timePartitioning: time,
  rangePartitioning: range,
  requirePartitionFilter,
}: TableInfo): string {
  if (!(requirePartitionFilter ?? time?.requirePartitionFilter)) return '';
  const field = range?.field ?? time?.field;
  const column = field === undefined ? '_PARTITIONTIME' : `t.${quoted(field)}`;
  return ` AND (${column} >= ${range ? -(2n ** 63n) : "'0001-01-01'"} OR ${column} IS NULL)`;
}

/** BigQuery turns INT64 into FLOAT64 without looking at the values. */
function assertExact(name: string, table: TableInfo, { trail }: Widening): string {
  let [from, value] = [`${quoted(name)} AS t`, 't'];
  for (const [depth, column] of trail.entries()) {
    value += `.${quoted(column.name)}`;
    if (column.mode !== 'REPEATED') continue;
    from += `, UNNEST(${value}) AS item${depth}`;
    value = `item${depth}`;
  }
  const condition = `${value} NOT BETWEEN -${2 ** 53} AND ${2 ** 53}${everyPartition(table)}`;
  return `ASSERT NOT EXISTS(SELECT 1 FROM ${from} WHERE ${condition}) AS '${ROUNDS}'`;
}

const inArray = ({ trail }: Widening): number => Number(trail.some(({ mode }) => mode === 'REPEATED'));

/** Every check comes before the first change. `done` hears of each change, since a later one may still fail. */
export async function widen(
  jobs: Jobs,
  target: Destination,
  table: TableInfo,
  widenings: readonly Widening[],
  done: (widening: Widening) => void,
): Promise<void> {
  const name = tableName(target);
  const refusal = ({ path, to, trail }: Widening, why: string, cause?: unknown): InputError => {
    const problem = `field ${show(path)} needs ${to}, but is ${typeOf(trail[trail.length - 1])} in ${name}, ${why}`;
    return new InputError(problem, undefined, undefined, { cause });
  };
  const run = (widening: Widening, sql: string): Promise<void> =>
    jobs.query(sql).catch((error: unknown) => {
      const declined = error instanceof LoadError || Array.isArray((error as { errors?: unknown } | null)?.errors);
      if (!declined) throw error;
      const { message } = error as Error;
      throw refusal(
        widening,
        message.includes(ROUNDS)
          ? 'where it holds integers that a FLOAT would round; give it the type BIGNUMERIC in fieldTypes (--field-types)'
          : `and BigQuery did not widen it (${message}); change the column yourself, or load the field under another name`,
        error,
      );
    });
  const guarded = widenings.find(({ trail }) => trail.length > 1 && hasPolicies(trail[0]));
  if (guarded)
    throw refusal(guarded, 'within a record whose policy tags ALTER COLUMN cannot restate; change the column yourself');
  for (const widening of widenings)
    if (widening.to === 'FLOAT') await run(widening, assertExact(name, table, widening));

  const changed = new Map(widenings.map(({ trail, to }) => [trail[trail.length - 1], to]));
  // BigQuery is least likely to change what lies in an array, so that is tried before anything has changed.
  const inOrder = widenings.toSorted((a, b) => inArray(b) - inArray(a));
  for (const top of new Set(inOrder.map(({ trail }) => trail[0]))) {
    const own = inOrder.filter(({ trail }) => trail[0] === top);
    await run(
      own[0],
      `ALTER TABLE ${quoted(name)} ALTER COLUMN ${quoted(top.name)} SET DATA TYPE ${sqlType(top, changed)}`,
    );
    own.forEach(done);
  }
}
