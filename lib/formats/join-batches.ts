import { categorize } from '../column/cast';
import { type Data, isCategory } from '../column/data';
import { dropColumns, type Frame, mapColumns } from '../column/frame';
import { concatFrames } from '../table/concat';
import { Slab } from './csv/slabs';

/** Batches may each have found their own categories. */
export function joinBatches(frames: readonly Frame[]): Frame {
  if (frames.length === 1) return frames[0];
  const { names } = frames[0];
  const alike = frames.every(
    (frame) => frame.names.length === names.length && frame.names.every((name, i) => name === names[i]),
  );
  const whole = new Map(
    alike ? names.map((name, i) => [name, Slab.join(frames.map(({ columns }) => columns[i]))]) : [],
  );
  const done = names.filter((name) => whole.get(name));
  const coded = new Set(names.filter((_, i) => isCategory(frames[0].columns[i])));
  const rest = mapColumns(
    concatFrames(done.length > 0 ? frames.map((frame) => dropColumns(frame, done)) : frames),
    (data, name) => (coded.has(name) && !isCategory(data) ? categorize(data) : data),
  );
  if (done.length === 0) return rest;
  const others = rest.columns.values();
  return { ...rest, names, columns: names.map((name) => whole.get(name) ?? (others.next().value as Data)) };
}
