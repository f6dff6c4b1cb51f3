// Cuts the last lines off a text, before anything is read from it.
import { InputError } from '../errors';
import { count, show } from '../messages';
import { Window } from '../storage/window';
import type { Reading } from './batch';

const BLOCK = 1 << 20;

const isLineEnd = (byte: number): boolean => byte === 10 || byte === 13;

/** Where the last lines start, or -1 if there are fewer. Empty lines at the very end do not count. */
function startOfLast(bytes: Buffer, lines: number): number {
  let at = bytes.findLastIndex((byte) => !isLineEnd(byte));
  for (let left = lines; at >= 0; at--) {
    if (!isLineEnd(bytes[at]) || (bytes[at] === 13 && bytes[at + 1] === 10)) continue;
    if (--left === 0) return at + 1;
  }
  return -1;
}

export async function* withoutFooter(
  chunks: AsyncIterable<Uint8Array>,
  lines: number,
  reading: Reading,
): AsyncGenerator<Uint8Array> {
  const window = new Window(chunks);
  try {
    for (let any = false; ;) {
      const bytes = await window.fill(BLOCK);
      const start = startOfLast(bytes, lines);
      if (start > 0) {
        any = true;
        yield bytes.subarray(0, start);
        window.consume(start);
      }
      if (window.ended) {
        if (!any && bytes.length > 0)
          throw new InputError('the file has no more lines than the option skipFooter skips', reading.name);
        const [first] = window.bytes.toString('utf8', 0, 256).split(/[\r\n]/);
        if (any) reading.notice(`skipped the last ${count(lines, 'line')}, starting with ${show(first)}`);
        return;
      }
      await window.fillMore(reading.name, undefined);
    }
  } finally {
    await window.close();
  }
}
