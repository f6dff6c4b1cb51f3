// A table as BigQuery describes it.
import { fieldName } from './names';
import type { Limits } from './scalars';
import type { SchemaField } from './schema';

/** It has more properties, such as a description, which are passed on unread. */
export interface Column {
  readonly name: string;
  readonly type: string;
  readonly mode?: string;
  readonly fields?: readonly Column[];
  readonly maxLength?: string;
  readonly precision?: string;
  readonly scale?: string;
  readonly defaultValueExpression?: string;
  readonly description?: string;
  readonly policyTags?: { readonly names?: readonly string[] };
  readonly dataPolicies?: readonly unknown[];
}

export interface Layout {
  readonly timePartitioning?: {
    readonly type?: string;
    readonly field?: string;
    readonly requirePartitionFilter?: boolean;
  };
  readonly rangePartitioning?: { readonly field?: string };
  readonly clustering?: { readonly fields?: readonly string[] };
}

export interface TableInfo extends Layout {
  readonly schema: { readonly fields: readonly Column[] };
  readonly numRows?: string;
  readonly requirePartitionFilter?: boolean;
}

/** The API takes either name. */
export const SQL_NAMES = new Map(
  Object.entries({ INTEGER: 'INT64', FLOAT: 'FLOAT64', BOOLEAN: 'BOOL', RECORD: 'STRUCT' }),
);

export const typeOf = ({ type }: Column): string => [...SQL_NAMES].find(([, sql]) => sql === type)?.[0] ?? type;

export function limitsOf({ maxLength, precision, scale = '0' }: Column): Limits | undefined {
  return maxLength ? [Number(maxLength)] : precision ? [Number(precision), Number(scale)] : undefined;
}

/** Finds columns by a name in the data. A table may have one that we would have mended, and case does not count. */
export function columnFinder(columns: readonly Column[] = []): (source: string) => Column | undefined {
  const byName = new Map(columns.map((column) => [column.name.toLowerCase(), column]));
  return (source) => byName.get(fieldName(source).toLowerCase()) ?? byName.get(source.toLowerCase());
}

/** A dot in the path may be part of a flattened name, or lead into a record. */
export function hasPath(columns: readonly Column[] | undefined, path: string): boolean {
  if (!columns) return false;
  const find = columnFinder(columns);
  const leadsOn = ({ index }: RegExpExecArray): boolean =>
    hasPath(find(path.slice(0, index))?.fields, path.slice(index + 1));
  return find(path) !== undefined || [...path.matchAll(/\./g)].some(leadsOn);
}

export const hasPolicies = ({ policyTags, dataPolicies = [], fields = [] }: Column): boolean =>
  (policyTags?.names ?? []).length + dataPolicies.length > 0 || fields.some(hasPolicies);

/** Sending policies, even unchanged, takes the right to set them. */
export function withoutPolicies({ policyTags: _tags, dataPolicies: _policies, fields, ...column }: Column): Column {
  return { ...column, ...(fields && { fields: fields.map(withoutPolicies) }) };
}

export function schemaOf(columns: readonly Column[]): SchemaField[] {
  return columns.map((column) => {
    const { name, mode = 'NULLABLE', fields } = column;
    return { name, type: typeOf(column), mode, ...(fields && { fields: schemaOf(fields) }) } as SchemaField;
  });
}
