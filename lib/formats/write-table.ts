import { types } from 'node:util';
import { readOptions } from '../arguments';
import { isArrowTable } from '../column/arrow-types';
import { type Frame, mapColumns, toFrame } from '../column/frame';
import { withLabelColumns } from '../table/labels';
import { Table } from '../table/table';
import { loosened, sharedWith } from './conform';
import { hasOneSchema } from './one-schema';
import { WRITE_OPTIONS } from './options';
import { writeFrames } from './output';

/** A named index came from columns, and goes back into them. */
export function withLabels(table: unknown): Frame {
  const frame = toFrame(table);
  if (!(table instanceof Table) || !table.isLabelled) return frame;
  return table.axis.names.some((name) => name !== null && !frame.names.includes(name))
    ? withLabelColumns(frame, table.axis)
    : frame;
}

/** The batches of a table or of several, and at least one. */
export async function* framesOf(tables: unknown): AsyncGenerator<Frame> {
  let none = true;
  for await (const table of isBatches(tables) ? tables : [tables]) {
    none = false;
    yield withLabels(table);
  }
  if (none) yield { names: [], columns: [], numRows: 0 };
}

export function isBatches(value: unknown): value is AsyncIterable<unknown> | Iterable<unknown> {
  if (typeof value !== 'object' || value === null || isArrowTable(value) || types.isMap(value)) return false;
  return Symbol.asyncIterator in value || Symbol.iterator in value;
}

/** A file takes its schema from the first batch, which must not promise what a later one may break. */
async function* withSafeStart(tables: AsyncIterable<unknown> | Iterable<unknown>): AsyncGenerator<Frame> {
  // Other kinds of table are converted one at a time, as that can copy them.
  const known = Array.isArray(tables) && tables.every((table) => table instanceof Table) && tables.map(withLabels);
  const start = (first: Frame): Frame =>
    mapColumns(first, (data, name) => {
      if (!known) return loosened(data);
      return sharedWith(
        data,
        known.flatMap(({ names, columns }) => columns[names.indexOf(name)] ?? []),
      );
    });
  let count = 0;
  for await (const frame of framesOf(tables)) yield count++ === 0 ? start(frame) : frame;
}

export async function writeTable(tables: unknown, target: unknown, options: unknown): Promise<void> {
  const settings = readOptions('writeTable', options, WRITE_OPTIONS);
  const several = isBatches(tables);
  await writeFrames(
    several && !hasOneSchema(tables) ? withSafeStart(tables) : framesOf(tables),
    target,
    settings,
    !several,
  );
}
