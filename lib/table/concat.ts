import { concat } from '../column/concat';
import type { Data } from '../column/data';
import type { Frame } from '../column/frame';
import { missingLike } from '../column/take';
import { inColumn } from '../messages';

/** Columns pair by name, in order of first appearance. A table that lacks one has missing rows there. */
export function concatFrames(frames: readonly Frame[]): Frame {
  const byName = new Map<string, (Data | undefined)[]>();
  frames.forEach((frame, f) => {
    frame.names.forEach((name, c) => {
      const parts = byName.get(name) ?? [];
      byName.set(name, parts);
      parts[f] = frame.columns[c];
    });
  });
  const columns = Array.from(byName, ([name, parts]) => {
    const model = parts.find(Boolean) as Data;
    return inColumn(name, () => concat(frames.map((frame, f) => parts[f] ?? missingLike(model, frame.numRows))));
  });
  return { names: [...byName.keys()], columns, numRows: frames.reduce((total, frame) => total + frame.numRows, 0) };
}
