// Lets a job free a batch's buffers when it is done with them. Only buffers that were handed over are ever freed, so
// whatever is left out here is left to the garbage collector.
import type { TypedArray } from '../../typings/addon';
import { allocatedSince, allocationCount, free } from '../runtime/addon';
import type { Data } from './data';
import type { Frame } from './frame';

/** How many holders each buffer has that was handed over. Infinity keeps it for good. */
const holders = new WeakMap<ArrayBufferLike, number>();

type Visit = (array: TypedArray) => void;

const keep: Visit = ({ buffer }) => void holders.set(buffer, Infinity);

/** Dictionaries are shared between batches, and a column without rows may live on as a schema. Both are kept. */
function walk({ length, buffers, cells, nested, categories }: Data, given: Visit): void {
  const visit = length === 0 ? keep : given;
  if (categories) walk(categories.values, keep);
  if (cells) return;
  const arrays = nested ? [nested.offsets, nested.validity] : [buffers?.values, buffers?.offsets, buffers?.validity];
  for (const array of arrays) if (array) visit(array);
  for (const child of nested?.children ?? []) walk(child, visit);
}

/** The arrays of the frame's rows that were allocated from this count on. */
export function arraysMade(frame: Frame, since: number): TypedArray[] {
  const arrays: TypedArray[] = [];
  for (const data of frame.columns) walk(data, (array) => allocatedSince(array, since) && arrays.push(array));
  return arrays;
}

function mark<F extends Frame>(frame: F, since: number): F {
  for (const { buffer } of arraysMade(frame, since)) if (!holders.has(buffer)) holders.set(buffer, 0);
  return frame;
}

/** For the maker of a frame that shares no buffer with another, and that it will not look at again. */
export const handOver = <F extends Frame>(frame: F): F => mark(frame, 0);

/** Hands over just those buffers of the result that `make` allocated. */
export function made<F extends Frame>(make: () => F): F {
  const since = allocationCount();
  return mark(make(), since);
}

/** Keeps the frame's buffers until the returned function is called. The last holder to let go frees them. */
export function hold(frame: Frame): () => void {
  const held: TypedArray[] = [];
  for (const data of frame.columns)
    walk(data, (array) => {
      const count = holders.get(array.buffer);
      if (count === undefined) return;
      holders.set(array.buffer, count + 1);
      held.push(array);
    });
  return () => {
    for (const array of held.splice(0)) {
      const count = (holders.get(array.buffer) as number) - 1;
      holders.set(array.buffer, count);
      if (count === 0) free(array);
    }
  };
}

/** Frees what was handed over, unless someone holds it. */
export const discardFrame = (frame: Frame): void => hold(frame)();

/** Yields a frame that is valid until the next is asked for. Whoever needs it longer must `hold` it. */
export function* lend<F extends Frame>(frame: F): Generator<F> {
  const letGo = hold(frame);
  yield frame;
  letGo();
}

/** For a frame that becomes a user's: whoever holds it later, it is never freed. */
export function keepForGood({ columns }: Frame): void {
  for (const data of columns) walk(data, (array) => holders.has(array.buffer) && keep(array));
}
