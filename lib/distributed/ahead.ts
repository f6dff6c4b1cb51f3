/** The results in order, with `depth` of them under way from this call on. */
export function ahead<T, R>(items: Iterable<T>, depth: number, load: (item: T) => Promise<R>): AsyncGenerator<R> {
  const rest = items[Symbol.iterator]();
  const started: Promise<R>[] = [];
  const fill = (): void => {
    while (started.length < depth) {
      const next = rest.next();
      if (next.done) return;
      const loading = load(next.value);
      loading.catch(() => undefined); // It is awaited later, and must not count as unhandled meanwhile.
      started.push(loading);
    }
  };
  async function* results(): AsyncGenerator<R> {
    for (let first = started.shift(); first; first = started.shift()) {
      const result = await first;
      fill();
      yield result;
    }
  }
  fill();
  return results();
}

export async function collect<T>(items: AsyncIterable<T>): Promise<T[]> {
  const all: T[] = [];
  for await (const item of items) all.push(item);
  return all;
}

export const upTo = (count: number): number[] => Array.from({ length: count }, (_, i) => i);

/** Cuts a range into blocks. */
export function* blocksOf(from: number, to: number, bytes: number): Generator<[number, number]> {
  while (from < to) yield [from, (from = Math.min(to, from + Math.ceil(bytes)))];
}
