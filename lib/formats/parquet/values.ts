// From Parquet's physical values to columns and nested cells. hyparquet's own conversions round decimals and times.
import type { SchemaElement, SchemaTree } from 'hyparquet' with { 'resolution-mode': 'import' };
import { cast, castValues } from '../../column/cast';
import { type Data, mixed } from '../../column/data';
import {
  ANY,
  BINARY,
  BOOL,
  DATE,
  DATETIMES,
  decimal,
  type DType,
  isDecimal,
  MAX_PRECISION,
  parseDtype,
  STRING,
  TIMEDELTAS,
} from '../../column/dtype';
import { nestedValues } from '../../column/from-arrow';
import { decimalText } from '../../column/to-values';
import { asBuffer } from '../../column/wtf8';

const UNITS = { MILLIS: 1, MICROS: 2, NANOS: 3 };
const PHYSICAL: Record<string, string | undefined> = {
  INT32: 'int32',
  INT64: 'int64',
  FLOAT: 'float32',
  DOUBLE: 'float64',
  INT96: 'datetime[ns]',
};

/** A logical type if there is one, else the older converted type that means the same. */
function leafDtype({
  type,
  converted_type: converted,
  logical_type: logical,
  precision = MAX_PRECISION,
  scale = 0,
}: SchemaElement): DType {
  const kind: string = logical?.type ?? converted ?? '';
  if (logical?.type === 'DECIMAL') [precision, scale] = [logical.precision, logical.scale];
  if (kind === 'DECIMAL') return decimal(Math.min(precision, MAX_PRECISION), scale);
  if (logical?.type === 'TIMESTAMP' || logical?.type === 'TIME')
    return (logical.type === 'TIME' ? TIMEDELTAS : DATETIMES)[UNITS[logical.unit]];
  if (logical?.type === 'INTEGER') return parseDtype(`${logical.isSigned ? '' : 'u'}int${logical.bitWidth}`);
  const time = /^TIME(STAMP)?_(MILLIS|MICROS)$/.exec(kind);
  if (time) return (time[1] ? DATETIMES : TIMEDELTAS)[UNITS[time[2] as 'MILLIS']];
  if (/^U?INT_\d+$/.test(kind)) return parseDtype(kind.replace('_', '').toLowerCase());
  if (kind === 'DATE') return DATE;
  if (kind === 'JSON' || kind === 'GEOMETRY' || kind === 'GEOGRAPHY') return ANY;
  if (['STRING', 'UTF8', 'ENUM', 'UUID', 'NULL'].includes(kind)) return STRING;
  const physical = kind === 'FLOAT16' ? 'float32' : PHYSICAL[type ?? ''];
  return physical ? parseDtype(physical) : type === 'BOOLEAN' ? BOOL : BINARY;
}

/** The element as hyparquet should see it, so that it leaves the values as they are stored. */
export function unconverted(element: SchemaElement): SchemaElement {
  if (!element.type) return element;
  const dtype = leafDtype(element);
  const bare = { ...element, converted_type: undefined, logical_type: undefined };
  if (element.logical_type?.type === 'JSON') return { ...bare, converted_type: 'JSON' };
  if (dtype === STRING && element.type === 'BYTE_ARRAY') return { ...bare, converted_type: 'UTF8' };
  return isDecimal(dtype) || dtype.kind === 'datetime' || dtype === BINARY ? bare : element;
}

function coefficientOf(value: unknown): bigint {
  if (typeof value !== 'object') return BigInt(value as number);
  const bytes = asBuffer(value as Uint8Array);
  return BigInt.asIntN(8 * bytes.length, BigInt(`0x0${bytes.toString('hex')}`));
}

function leafColumn(element: SchemaElement, values: readonly unknown[]): Data {
  const dtype = leafDtype(element);
  if (!isDecimal(dtype)) return castValues(values, dtype);
  return cast(
    castValues(
      values.map((value) => (value == null ? null : decimalText(coefficientOf(value), dtype.scale))),
      STRING,
    ),
    dtype,
  );
}

/** One value of a nested cell, and where it stands. */
type Slot = [holder: Record<string | number, unknown>, key: string | number];

const slotsIn = (slots: readonly Slot[], key?: string): Slot[] =>
  slots.flatMap(([holder, at]): Slot[] => {
    const inner = holder[at] as Slot[0] | null | undefined;
    return inner == null ? [] : key !== undefined ? [[inner, key]] : Object.keys(inner).map((name) => [inner, name]);
  });

/** Converts the leaves of nested cells where they stand, all values of one leaf at once. Follows hyparquet's shapes. */
function convertLeaves(
  node: SchemaTree,
  given: readonly Slot[],
  repeated = node.element.repetition_type === 'REPEATED',
): void {
  const { element, children } = node;
  const slots = repeated ? slotsIn(given) : given;
  if (element.logical_type?.type === 'VARIANT') return;
  if (children.length === 0) {
    const values = nestedValues(
      leafColumn(
        element,
        slots.map(([holder, key]) => holder[key]),
      ),
    );
    slots.forEach(([holder, key], i) => (holder[key] = values[i]));
  } else if (element.converted_type === 'LIST' && children.length === 1 && children[0].children.length <= 1) {
    convertLeaves(children[0].children[0] ?? children[0], slotsIn(slots), false);
  } else if (element.converted_type === 'MAP' && children[0].children.length === 2) {
    convertLeaves(children[0].children[1], slotsIn(slots));
  } else {
    for (const child of children) convertLeaves(child, slotsIn(slots, child.element.name));
  }
}

export function toColumn(node: SchemaTree, values: unknown[]): Data {
  if (node.children.length === 0 && node.element.repetition_type !== 'REPEATED')
    return leafColumn(node.element, values);
  convertLeaves(
    node,
    values.map((_, row) => [values as unknown as Slot[0], row]),
  );
  return mixed(values);
}
