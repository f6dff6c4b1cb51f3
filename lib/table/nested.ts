// Nested records to and from flat tables.
import { type Check, isArray, readOptions, string, wrongType, wrongValue } from '../arguments';
import { isRecord, MAX_DEPTH } from '../column/cells';
import { type Frame, makeFrame, type TableLike, toFrame } from '../column/frame';
import { fromValues } from '../column/from-values';
import { setField } from '../column/nested-values';
import { escapeName, splitName } from '../column/paths';
import { toValues } from '../column/to-values';
import { inColumn, show } from '../messages';
import { readInRuns, type Row } from './records';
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

/** One path of names. Each is escaped once, however many records have it. */
class Branch {
  readonly children = new Map<string, Branch>();
  /** The child that came first in the last record, and the sibling that followed this one. */
  first: Branch | undefined;
  next: Branch | undefined;
  /** Of the present run. */
  values: unknown[] | undefined;

  constructor(
    readonly key: string,
    readonly name: string,
    readonly prefix: string,
  ) {}

  child(key: string, by: string): Branch {
    let child = this.children.get(key);
    child ??= new Branch(key, this.prefix + escapeName(key, by, true), this.prefix + escapeName(key, by, false) + by);
    this.children.set(key, child);
    return child;
  }
}

function readFlat(records: readonly unknown[], from: number, to: number, root: Branch, by: string): Frame {
  const leaves: Branch[] = [];
  /** Tells whether the record has a field. */
  const visit = (record: Row, parent: Branch, row: number, depth: number): boolean => {
    let before: Branch | undefined;
    // Records mostly share one order, so the name that came next last time is tried before the Map.
    for (const key in record) {
      if (!Object.prototype.hasOwnProperty.call(record, key)) continue;
      if (depth >= MAX_DEPTH)
        throw new RangeError(`record ${row} is nested more than ${MAX_DEPTH} deep, or contains itself`);
      let branch = before ? before.next : parent.first;
      if (branch === undefined || branch.key !== key) {
        branch = parent.child(key, by);
        if (before) before.next = branch;
        else parent.first = branch;
      }
      before = branch;
      const value = record[key];
      if (isRecord(value) && visit(value, branch, row, depth + 1)) continue;
      if (branch.values === undefined) {
        branch.values = new Array<unknown>(to - from);
        leaves.push(branch);
      }
      branch.values[row - from] = value;
    }
    return before !== undefined;
  };
  for (let row = from; row < to; row++) {
    const record = records[row];
    if (!isRecord(record)) throw wrongType(`record ${row}`, 'a plain object', record);
    visit(record, root, row, 0);
  }
  const columns = leaves.map(({ name, values = [] }) => inColumn(name, () => fromValues(values, from)));
  for (const leaf of leaves) leaf.values = undefined;
  return makeFrame(
    leaves.map(({ name }) => name),
    columns,
    to - from,
  );
}

/** One column for each path. Arrays and empty objects stay cells. */
export function flatten(records: readonly object[], options?: NestingOptions): Table {
  const { separator: by = '.' } = readOptions('flatten', options, { separator });
  if (!isArray(records)) throw wrongType('records', 'an array of objects', records);
  const root = new Branch('', '', '');
  return new Table(readInRuns(records.length, (from, to) => readFlat(records, from, to, root, by)));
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
          setField(record, key, last ? value : {});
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
