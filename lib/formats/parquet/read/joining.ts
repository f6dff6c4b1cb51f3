// Several row groups as one frame. Fresh memory costs more than decoding, so their values go straight to one array.
import { Storage, type TypedArray } from '../../../../typings/addon';
import { concat, joinDictionaries, joinValidity } from '../../../column/concat';
import { buffersOf, type Data, like } from '../../../column/data';
import type { Frame } from '../../../column/frame';
import { packData } from '../../../column/pack';
import { addon, ARRAY_TYPES, free, storageOf } from '../../../runtime/addon';
import { noEntries } from './assemble';
import type { LeafField } from './schema';

/** Gives each group its part of one array, for the values or codes of a flat column. */
export function roomFor(
  leaf: LeafField,
  groups: readonly { rows: number }[],
): ((group: number) => TypedArray) | undefined {
  const { storage } = leaf.type.dtype;
  if (storage === Storage.Bool) return undefined;
  const element = storage >= Storage.String ? Storage.Int32 : storageOf(buffersOf(noEntries(leaf).values).values);
  let size = 0;
  const starts = [0, ...groups.map(({ rows }) => (size += rows * (storage === Storage.Decimal ? 2 : 1)))];
  let whole: TypedArray | undefined;
  return (group) => (whole ??= addon.newArray(element, size, true)).subarray(starts[group], starts[group + 1]);
}

function joinColumn(parts: readonly Data[], length: number): Data {
  const [{ buffers, categories }] = parts;
  const room = buffers?.values.buffer;
  const inRoom = (part: Data): boolean => part.buffers?.values.buffer === room;
  if (!buffers || buffers.offsets || parts.length === 1 || !parts.every(inRoom)) return concat(parts);
  const values = new ARRAY_TYPES[storageOf(buffers.values)](room as ArrayBuffer);
  if (categories) {
    const joined =
      categories.hidden && values.length === length && joinDictionaries(parts, length, values as Int32Array);
    return joined ? { ...joined, traits: parts[0].traits } : concat(parts);
  }
  return like(parts[0], length, { values, offsets: undefined, validity: joinValidity(parts.map(buffersOf)) });
}

function arraysOf(parts: readonly Data[]): TypedArray[] {
  const arrays: TypedArray[] = [];
  for (const data of parts) packData(data, (array) => arrays.push(array));
  return arrays;
}

/** Frees whatever of the frames the result does not use. */
export function joinGroups(frames: readonly Frame[]): Frame {
  const numRows = frames.reduce((rows, frame) => rows + frame.numRows, 0);
  const columns = frames[0].names.map((_, c) => {
    const parts = frames.map((frame) => frame.columns[c]);
    const whole = joinColumn(parts, numRows);
    const used = new Set(arraysOf([whole]).map(({ buffer }) => buffer));
    for (const array of arraysOf(parts)) if (!used.has(array.buffer)) free(array);
    return whole;
  });
  return { names: frames[0].names, columns, numRows };
}
