import { entriesOf, string } from '../arguments';
import { type Frame, locateColumns, makeFrame } from '../column/frame';

/** `mapping` takes old names to new ones. */
export function renameColumns({ names, columns, numRows }: Frame, mapping: unknown): Frame {
  const renames = new Map(entriesOf(mapping, 'the renames'));
  locateColumns(names, [...renames.keys()]);
  const renamed = names.map((name) => (renames.has(name) ? string(renames.get(name), 'a new name') : name));
  return makeFrame(renamed, columns, numRows);
}
