// Nested records to and from flat tables.
import { type Check, isArray, isObject, readOptions, string, wrongType, wrongValue } from '../arguments';
import { MAX_DEPTH } from '../column/cells';
import { makeFrame, type TableLike, toFrame } from '../column/frame';
import { fromValues } from '../column/from-values';
import { toValues } from '../column/to-values';
import { inColumn, show } from '../messages';
import type { Row } from './records';
import { Table } from './table';

export interface NestingOptions {
  /** What joins the names. A dot by default. */
  separator?: string;
}

const separator: Check<string> = (value, name) => {
  const text = string(value, name);
  if (text === '' || text.includes('\\')) throw wrongValue(name, 'text without a backslash', value);
  return text;
};

/** Also escapes an ending that would run into the separator after it, as "a_" would into "__". */
function escapeName(name: string, by: string, last: boolean): string {
  const followed = last ? name : name + by;
  return name.replace(/[^]/g, (unit, at: number) =>
    unit === '\\' || followed.startsWith(by, at) ? `\\${unit}` : unit,
  );
}

function splitName(name: string, by: string): string[] {
  const path = [''];
  for (let at = 0; at < name.length; at++) {
    if (name.startsWith(by, at)) {
      path.push('');
      at += by.length - 1;
    } else {
      path[path.length - 1] += name[at] === '\\' && at + 1 < name.length ? name[++at] : name[at];
    }
  }
  return path;
}

/** One path of names. Each is escaped once, however many records have it. */
interface Branch {
  readonly prefix: string;
  readonly name: string;
  readonly children: Map<string, Branch>;
  values?: unknown[];
}

/** One column for each path. Arrays and empty objects stay cells. */
export function flatten(records: readonly object[], options?: NestingOptions): Table {
  const { separator: by = '.' } = readOptions('flatten', options, { separator });
  if (!isArray(records)) throw wrongType('records', 'an array of objects', records);
  const leaves: Branch[] = [];
  const visit = (record: Row, { prefix, children }: Branch, row: number, depth: number): void => {
    if (depth >= MAX_DEPTH)
      throw new RangeError(`record ${row} is nested more than ${MAX_DEPTH} deep, or contains itself`);
    for (const [key, value] of Object.entries(record)) {
      const branch: Branch = children.get(key) ?? {
        name: prefix + escapeName(key, by, true),
        prefix: prefix + escapeName(key, by, false) + by,
        children: new Map(),
      };
      children.set(key, branch);
      if (isObject(value) && Object.keys(value).length > 0) {
        visit(value, branch, row, depth + 1);
      } else {
        if (!branch.values) leaves.push(branch);
        (branch.values ??= new Array<unknown>(records.length))[row] = value;
      }
    }
  };
  const root = { prefix: '', name: '', children: new Map() };
  for (const [row, record] of records.entries()) {
    if (!isObject(record)) throw wrongType(`record ${row}`, 'a plain object', record);
    visit(record, root, row, 0);
  }
  const columns = leaves.map(({ name, values = [] }) => inColumn(name, () => fromValues(values)));
  return new Table(
    makeFrame(
      leaves.map(({ name }) => name),
      columns,
      records.length,
    ),
  );
}

/** A plain assignment to __proto__ would set the prototype. */
function define(record: Row, key: string, value: unknown): void {
  if (key === '__proto__')
    Object.defineProperty(record, key, { value, enumerable: true, writable: true, configurable: true });
  else record[key] = value;
}

/** Undoes `flatten`, and leaves out missing cells. */
export function unflatten(table: TableLike, options?: NestingOptions): Row[] {
  const { separator: by = '.' } = readOptions('unflatten', options, { separator });
  const { names, columns, numRows } = toFrame(table);
  const records = Array.from({ length: numRows }, (): Row => ({}));
  // Only objects made here may gain fields. Any other is a user's cell.
  const made = new WeakSet<object>();
  names.forEach((name, c) => {
    const path = splitName(name, by);
    toValues(columns[c]).forEach((value, row) => {
      if (value === null) return;
      let record = records[row];
      for (const [depth, key] of path.entries()) {
        const last = depth === path.length - 1;
        if (!Object.hasOwn(record, key)) {
          define(record, key, last ? value : {});
          if (!last) made.add(record[key] as Row);
        } else if (last || !made.has(record[key] as Row)) {
          throw new RangeError(
            `in row ${row}, column ${show(name)} and another both fill ${show(path.slice(0, depth + 1).join(by))}`,
          );
        }
        record = record[key] as Row;
      }
    });
  });
  return records;
}
