import { types } from 'node:util';
import { readOptions } from '../arguments';
import { isArrowTable } from '../column/arrow-types';
import { type Frame, toFrame } from '../column/frame';
import { withLabelColumns } from '../table/labels';
import { Table } from '../table/table';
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

export async function writeTable(tables: unknown, target: unknown, options: unknown): Promise<void> {
  await writeFrames(framesOf(tables), target, readOptions('writeTable', options, WRITE_OPTIONS), !isBatches(tables));
}
