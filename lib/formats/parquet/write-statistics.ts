// The statistics of a column chunk. Long text is cut to bounds that still hold.
import { Form, type PackedChunk } from '../../../typings/parquet-write';
import type { Statistics } from './format';
import type { StoredLeaf } from './write-schema';

const LONGEST = 128;

/** Text is cut between characters. */
function startOf(bytes: Buffer, isText: boolean): Buffer {
  let end = LONGEST;
  while (isText && end > 0 && bytes[end] >> 6 === 2) end--;
  return bytes.subarray(0, end);
}

/** Above everything that starts with `start`, if anything of its length is. */
function above(start: Buffer, isText: boolean): Buffer | undefined {
  // In UTF-8, these last bytes of a character can grow without making it invalid.
  const grows = (byte: number, at: number): boolean =>
    isText ? byte < 0x7f || (byte >> 6 === 2 && byte < 0xbf && start[at + 1] >> 6 !== 2) : byte < 0xff;
  const last = start.findLastIndex(grows);
  return last < 0 ? undefined : Buffer.concat([start.subarray(0, last), Buffer.of(start[last] + 1)]);
}

export function statisticsOf({ missing: nullCount, extremes }: PackedChunk, { form, isText }: StoredLeaf): Statistics {
  if (extremes.length === 0) return { nullCount };
  const [least, greatest] = extremes.map((text) => Buffer.from(text, 'latin1'));
  const [minIsExact, maxIsExact] = [least, greatest].map(({ length }) => form !== Form.Bytes || length <= LONGEST);
  const minValue = minIsExact ? least : startOf(least, isText);
  const maxValue = maxIsExact ? greatest : above(startOf(greatest, isText), isText);
  return maxValue ? { nullCount, minValue, maxValue, minIsExact, maxIsExact } : { nullCount };
}
