// How a table is partitioned and clustered. Only a new table takes that from the options.
import { show } from '../messages';
import { type LoadSettings, tableName } from './options';
import { type Column, columnFinder, type Layout, type TableInfo, typeOf } from './table';

const LOAD_TIME = '_PARTITIONTIME';
const CLUSTERABLE = [
  'STRING',
  'INTEGER',
  'NUMERIC',
  'BIGNUMERIC',
  'BOOLEAN',
  'DATE',
  'DATETIME',
  'TIMESTAMP',
  'GEOGRAPHY',
];

function wantedLayout(columns: readonly Column[], { partitionBy, partitionUnit, clusterBy }: LoadSettings): Layout {
  const find = columnFinder(columns);
  const nameOf = (option: string, source: string, types: readonly string[]): string => {
    const column = find(source);
    if (column && column.mode !== 'REPEATED' && types.includes(typeOf(column))) return column.name;
    const found = !column
      ? 'is not among the top-level fields that have a value'
      : `is ${column.mode === 'REPEATED' ? 'REPEATED' : typeOf(column)}`;
    throw new RangeError(
      `${option} needs a field of the type ${types.join(' or ')}, but ${show(source)} ${found}; name another, or give it a type in fieldTypes (--field-types)`,
    );
  };
  const times = ['TIMESTAMP', 'DATETIME', ...(partitionUnit === 'hour' ? [] : ['DATE'])];
  return {
    timePartitioning:
      partitionBy === undefined
        ? undefined
        : {
            type: (partitionUnit ?? 'day').toUpperCase(),
            field: partitionBy === LOAD_TIME ? undefined : nameOf('partitionBy', partitionBy, times),
          },
    clustering: clusterBy && { fields: clusterBy.map((source) => nameOf('clusterBy', source, CLUSTERABLE)) },
  };
}

function partitionText({ timePartitioning: time, rangePartitioning: range }: Layout, withUnit: boolean): string {
  if (range) return `partitioned by ranges of ${range.field}`;
  return time
    ? `partitioned by ${withUnit ? `the ${time.type} of ` : ''}${time.field ?? LOAD_TIME}`
    : 'not partitioned';
}

const clusterText = ({ clustering }: Layout): string =>
  clustering?.fields?.length ? `clustered by ${clustering.fields.join(', ')}` : 'not clustered';

/** What the load job says. For a table that exists it repeats the table's own, since BigQuery refuses any other. */
export function layoutFor(columns: readonly Column[], table: TableInfo | undefined, settings: LoadSettings): Layout {
  const wanted = wantedLayout(columns, settings);
  if (!table) return wanted;
  const check = (option: 'partitionBy' | 'clusterBy', text: (layout: Layout) => string): void => {
    if (settings[option] === undefined || text(wanted).toLowerCase() === text(table).toLowerCase()) return;
    throw new RangeError(
      `${tableName(settings.destination)} is ${text(table)}, and a load cannot make it ${text(wanted)}; leave out ${option}, or load into a new table`,
    );
  };
  check('partitionBy', (layout) => partitionText(layout, settings.partitionUnit !== undefined));
  check('clusterBy', clusterText);
  const { timePartitioning, rangePartitioning, clustering } = table;
  return { timePartitioning, rangePartitioning, clustering };
}
