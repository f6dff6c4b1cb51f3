// Appends a hash of each row.
import type { Data } from '../column/data';
import { type Frame, selectColumns, setColumn } from '../column/frame';
import type { Input } from '../formats/input';
import { show } from '../messages';
import { budgetOf, type JobSettings, withInputs, writeRows } from './job';
import { lendNew } from './rows';
import { Side } from './side';

export interface Hashing {
  /** By default all. */
  readonly columns?: readonly string[];
  readonly as: string;
  /** Whether `hash` ignores the order of the columns, and those without a value; undefined if it cannot be made to. */
  readonly byName?: boolean;
  readonly hash: (keys: Frame, input: Input) => Data;
}

export function runHash(source: unknown, target: unknown, settings: JobSettings, hashing: Hashing): Promise<number> {
  return withInputs([source], settings, async ([input]) => {
    const side = await Side.of(input, budgetOf(settings).batch);
    if (side.column(hashing.as))
      throw new RangeError(`${input.name} already has a column ${show(hashing.as)}; choose another name with --as`);
    const keys = hashing.columns && !side.hollow ? side.resolve(hashing.columns) : side.schema.names;
    if (input.format.startsWith('json') && !hashing.columns && !hashing.byName && !side.hollow) {
      const remedy = `${hashing.byName === false ? 'add --by-name, or ' : ''}name the columns with --key`;
      input.notice(
        `the columns of JSON depend on its other rows, so a row may hash differently in another file; ${remedy}`,
      );
    }
    async function* hashed(): AsyncGenerator<Frame> {
      for await (const frame of side.rows()) {
        if (side.hollow && frame.numRows === 0) yield frame;
        else yield* lendNew(() => setColumn(frame, hashing.as, hashing.hash(selectColumns(frame, keys), input)));
      }
    }
    return writeRows(hashed(), target, settings);
  });
}
