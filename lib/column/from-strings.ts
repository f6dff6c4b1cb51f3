// JavaScript strings into the buffers of a text column, in runs. Any other value is an empty cell.
import { allocate } from '../runtime/addon';
import { ByteWriter } from './wtf8';

const RUN_ROWS = 1024;
const RUN_UNITS = 1 << 16;
/** Up to this mean length, copying each unit costs less than a string's share of a join. */
const SHORT_UNITS = 12;

/** Writes the offsets that ASCII would have, and returns the row after the run. */
function measureRun(values: readonly unknown[], from: number, offsets: Int32Array): number {
  const start = offsets[from];
  const end = Math.min(values.length, from + RUN_ROWS);
  let to = from;
  let units = 0;
  for (; to < end && units < RUN_UNITS; to++) {
    const value = values[to];
    if (typeof value === 'string') units += value.length;
    offsets[to + 1] = start + units;
  }
  return to;
}

/** Tells whether the run was all ASCII. If not, what it wrote is of no use. */
function copyUnits(values: readonly unknown[], from: number, to: number, bytes: Uint8Array, at: number): boolean {
  let seen = 0;
  for (let row = from; row < to && seen < 0x80; row++) {
    const value = values[row];
    if (typeof value !== 'string') continue;
    for (let i = 0; i < value.length; i++) {
      const unit = value.charCodeAt(i);
      seen |= unit;
      bytes[at++] = unit;
    }
  }
  return seen < 0x80;
}

/** The engine copies one long string far faster than many short ones. `offsets` are those of the run, in units. */
function writeJoined(text: string, rows: number, offsets: Int32Array, writer: ByteWriter): void {
  const start = writer.size;
  const bytes = Buffer.byteLength(text);
  if (bytes === text.length) {
    writer.size += writer.bytes.write(text, start, bytes, 'latin1');
    return;
  }
  // Two lone surrogates that meet at a seam take two bytes more apart than together.
  writer.reserve(bytes + 2 * rows);
  for (let row = 0, unit = 0; row < rows; row++) {
    const next = offsets[row + 1] - start;
    writer.writeText(text, unit, next);
    offsets[row + 1] = writer.size;
    unit = next;
  }
}

export function toText(
  values: readonly unknown[],
  units: number,
  anyMissing: boolean,
): { values: Uint8Array; offsets: Int32Array } {
  const writer = new ByteWriter(units);
  const offsets = allocate(Int32Array, values.length + 1);
  for (let from = 0, to: number; from < values.length; from = to) {
    to = measureRun(values, from, offsets);
    const runUnits = (offsets[to] - offsets[from]) >>> 0;
    writer.reserve(runUnits);
    if (runUnits <= SHORT_UNITS * (to - from) && copyUnits(values, from, to, writer.bytes, writer.size)) {
      writer.size += runUnits;
      continue;
    }
    const run = values.slice(from, to);
    const text = (anyMissing ? run.filter((value) => typeof value === 'string') : run).join('');
    writeJoined(text, to - from, offsets.subarray(from), writer);
  }
  return { values: writer.finish(), offsets };
}
