import { decode } from '../column/cast';
import { buffersOf } from '../column/data';
import { type Frame, mapColumns, sliceRows, takeRows } from '../column/frame';
import { addon } from '../runtime/addon';
import { concatFrames } from '../table/concat';
import { conform } from './encoders';
import { BATCH_BYTES } from './limits';

const SAMPLE_ROWS = 256;

/** From the values alone, never from how they happen to be held. */
function rowsPerBatch(sample: Frame): number {
  const textBytes = sample.columns
    .map((data) => (data.cells ? undefined : buffersOf(data).offsets))
    .map((offsets) => (offsets ? offsets[sample.numRows] - offsets[0] : 0));
  const bytesPerRow =
    1 +
    sample.columns.reduce((total, data, i) => total + (data.cells ? 200 : 8) + textBytes[i] / (sample.numRows || 1), 0);
  return Math.max(SAMPLE_ROWS, Math.floor(BATCH_BYTES / bytesPerRow));
}

/** Cuts rows into batches that do not depend on how they came, so that the same rows always make the same file. */
export async function* evenBatches(
  frames: AsyncIterable<Frame> | Iterable<Frame>,
  typed: boolean,
): AsyncGenerator<Frame> {
  let held: Frame[] = [];
  let model: Frame | undefined;
  let [rows, size, sent] = [0, 0, false];
  // A copy has no stray bits past its last row.
  const cut = (whole: Frame, from: number, to: number): Frame => takeRows(whole, addon.countUp(from, to - from));
  for await (const given of frames) {
    const frame = mapColumns(given, decode);
    held.push(conform(frame, (model ??= sliceRows(frame, 0, 0)), typed));
    rows += frame.numRows;
    if (rows < (size || SAMPLE_ROWS)) continue;
    const whole = concatFrames(held);
    size ||= rowsPerBatch(sliceRows(whole, 0, SAMPLE_ROWS));
    let from = 0;
    for (; from + size <= rows; from += size, sent = true) yield cut(whole, from, from + size);
    held = [sliceRows(whole, from, rows)];
    rows -= from;
  }
  if (rows > 0 || !sent) yield cut(concatFrames(held), 0, rows);
}
