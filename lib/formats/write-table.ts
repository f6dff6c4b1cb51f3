import { types } from 'node:util';
import { readOptions } from '../arguments';
import { isArrowTable } from '../column/arrow-types';
import { type Frame, toFrame } from '../column/frame';
import { reuseFreedMemory } from '../runtime/reuse';
import { memoryLimit } from '../runtime/settings';
import { toPath } from '../storage/paths';
import { withLabelColumns } from '../table/labels';
import { Table } from '../table/table';
import { planOutput } from './encoders';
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
  if (
    typeof value !== 'object' ||
    value === null ||
    value instanceof Table ||
    isArrowTable(value) ||
    types.isMap(value)
  )
    return false;
  return Symbol.asyncIterator in value || Symbol.iterator in value;
}

export async function writeTable(tables: unknown, target: unknown, options: unknown): Promise<void> {
  const settings = readOptions('writeTable', options, WRITE_OPTIONS);
  reuseFreedMemory(memoryLimit());
  const several = isBatches(tables);
  const unsure = several && !hasOneSchema(tables) && planOutput(toPath(target), settings).typed;
  if (!unsure) return void (await writeFrames(framesOf(tables), target, settings, !several));
  // On request, as it brings the readers with it.
  const { writeKnown, writeUnknown } = require('./settle') as typeof import('./settle');
  // Other kinds of table are converted one at a time, as that can copy them.
  const known = Array.isArray(tables) && tables.length > 0 && tables.every((table) => table instanceof Table);
  await (known
    ? writeKnown(tables.map(withLabels), target, settings)
    : writeUnknown(framesOf(tables), target, settings));
}
