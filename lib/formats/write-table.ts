import { types } from 'node:util';
import { readOptions } from '../arguments';
import { isArrowTable } from '../column/arrow-types';
import type { Data } from '../column/data';
import { type Frame, frameBytes, mapColumns, toFrame } from '../column/frame';
import { reuseFreedMemory } from '../runtime/reuse';
import { memoryLimit } from '../runtime/settings';
import { toPath } from '../storage/paths';
import { withLabelColumns } from '../table/labels';
import { Table } from '../table/table';
import { loosened, sharedWith } from './conform';
import { planOutput } from './encoders';
import { BATCH_BYTES } from './limits';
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

/** How much is read ahead to settle a type. A row group waits for as much. */
const LOOK_AHEAD_BYTES = 4 * BATCH_BYTES;

/** A file takes its schema from the first batch, which must not promise what a later one may break. */
async function* withSafeStart(tables: AsyncIterable<unknown> | Iterable<unknown>): AsyncGenerator<Frame> {
  // Other kinds of table are converted one at a time, as that can copy them.
  const all = Array.isArray(tables) && tables.every((table) => table instanceof Table) && tables.map(withLabels);
  const start = ([first, ...rest]: Frame[]): Frame[] => {
    const settle = (data: Data, name: string): Data => {
      const others = (all || rest).flatMap(({ names, columns }) => columns[names.indexOf(name)] ?? []);
      return all ? sharedWith(data, others) : loosened(sharedWith(data, others));
    };
    return [mapColumns(first, settle), ...rest];
  };
  let ahead: Frame[] | undefined = [];
  let bytes = 0;
  for await (const frame of framesOf(tables)) {
    if (!ahead) {
      yield frame;
      continue;
    }
    ahead.push(frame);
    bytes += frameBytes(frame) + 256 * frame.columns.length;
    if (!all && bytes < LOOK_AHEAD_BYTES && ahead[0].columns.some((data) => data.nested ?? data.traits.logical))
      continue;
    yield* start(ahead);
    ahead = undefined;
  }
  if (ahead) yield* start(ahead);
}

export async function writeTable(tables: unknown, target: unknown, options: unknown): Promise<void> {
  const settings = readOptions('writeTable', options, WRITE_OPTIONS);
  reuseFreedMemory(memoryLimit());
  const several = isBatches(tables);
  const unsure = several && !hasOneSchema(tables) && planOutput(toPath(target), settings).typed;
  await writeFrames(unsure ? withSafeStart(tables) : framesOf(tables), target, settings, !several);
}
