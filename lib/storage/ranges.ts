// Reading by ranges, where waiting for each in turn would take most of the time.
import type { RandomAccess } from './source';

const FIRST_RANGE = 1 << 18;
const LARGEST_RANGE = 2 << 20;
const MOST_AHEAD = 4;

/** The bytes in order, each chunk the caller's own. It reads further ahead as it goes, since many want only the start. */
export async function* inOrder(read: RandomAccess['read'], from: number, to: number): AsyncGenerator<Uint8Array> {
  const coming: Promise<Uint8Array>[] = [];
  for (let at = from, size = FIRST_RANGE, given = 0; ; given++) {
    while (at < to && coming.length <= Math.min(given >> 1, MOST_AHEAD - 1)) {
      const range = read(at, (at = Math.min(to, at + size)));
      range.catch(() => undefined); // It is awaited later, or not at all.
      coming.push(range);
      size = Math.min(2 * size, LARGEST_RANGE);
    }
    const next = coming.shift();
    if (!next) return;
    yield await next;
  }
}

const windowed = new WeakMap<RandomAccess, RandomAccess>();

/** Lets the small reads of a remote file share a larger one. */
export function withWindow(file: RandomAccess): RandomAccess {
  if (!file.remote) return file;
  let window = { from: 0, bytes: new Uint8Array() };
  const read: RandomAccess['read'] = async (from, to) => {
    if (to - from >= FIRST_RANGE) return file.read(from, to);
    if (from < window.from || to > window.from + window.bytes.length)
      window = { from, bytes: await file.read(from, from + FIRST_RANGE) };
    return window.bytes.slice(from - window.from, to - window.from);
  };
  const shared = windowed.get(file) ?? { ...file, read };
  windowed.set(file, shared);
  return shared;
}
