// Gives nested cells their types before they are written. Those depend on every row, so all frames wait for the last.
import { type Data, isAllMissing, mixed } from '../../column/data';
import { STRING } from '../../column/dtype';
import { encodeCells } from '../../column/cells';
import type { Frame } from '../../column/frame';
import { hold } from '../../column/lending';
import { packData, type PackedData, unpackData } from '../../column/pack';
import { missingLike, trimmed } from '../../column/take';
import { inColumn } from '../../messages';
import { ScratchFile } from '../../storage/temporary';
import { isUntyped } from './layers';
import { NestedType } from './nested-type';

const v8 = (): typeof import('node:v8') => require('node:v8') as typeof import('node:v8');

/** A column that has the JSON type in its file keeps it. */
const needsType = (data: Data): boolean => isUntyped(data) && data.traits.logical?.id !== 'json';

/** Without a value, a column may yet turn out to be nested. */
const mayNeedType = (data: Data): boolean => needsType(data) || (data.dtype === STRING && isAllMissing(data));

/** Frames in a scratch file. */
class Spool {
  #file: ScratchFile | undefined;
  readonly #ends = [0];

  async add({ columns, ...rest }: Frame, tempDir: string | undefined): Promise<void> {
    const packed = columns.map((data) => packData(trimmed(data.cells ? mixed(data.cells) : data), (array) => array));
    this.#file ??= await ScratchFile.create(tempDir);
    await this.#file.append([v8().serialize({ ...rest, packed })]);
    this.#ends.push(this.#file.size);
  }

  async *frames(): AsyncGenerator<Frame> {
    for (let i = 1; this.#file && i < this.#ends.length; i++) {
      const bytes = await this.#file.read(this.#ends[i - 1], this.#ends[i]);
      const { packed, ...rest } = v8().deserialize(bytes) as Omit<Frame, 'columns'> & { packed: PackedData[] };
      yield { ...rest, columns: packed.map((data) => unpackData(data, (array) => array)) };
    }
  }

  async close(): Promise<void> {
    await this.#file?.close();
  }
}

function observe({ names, columns }: Frame, types: Map<string, NestedType>): void {
  columns.forEach((data, i) => {
    if (!needsType(data)) return;
    const { cells } = data;
    // This refuses a cycle, and what no type holds.
    if (cells && !data.buffers) inColumn(names[i], () => encodeCells(cells));
    const type = types.get(names[i]) ?? new NestedType();
    types.set(names[i], type);
    type.observe(data);
  });
}

function convert(frame: Frame, types: Map<string, NestedType>): Frame {
  const misfit = (problem: string): never => {
    throw new TypeError(`${problem}; without nested: 'typed' such cells are written as JSON text`);
  };
  const columns = frame.columns.map((data, i) => {
    const type = types.get(frame.names[i]);
    if (!type) return data;
    if (isUntyped(data)) return type.convert(data, frame.names[i], misfit);
    return isAllMissing(data) ? missingLike(type.convert(mixed([]), frame.names[i], misfit), data.length) : data;
  });
  return { ...frame, columns };
}

/** The same frames, with the nested cells from JSON or JavaScript as real lists and structs. */
export async function* typedFrames(
  frames: AsyncIterable<Frame> | Iterable<Frame>,
  { tempDir, signal }: { tempDir?: string; signal?: AbortSignal },
): AsyncGenerator<Frame> {
  const types = new Map<string, NestedType>();
  const spool = new Spool();
  let waits: boolean | undefined;
  let last: { frame: Frame; letGo: () => void } | undefined;
  try {
    for await (const frame of frames) {
      signal?.throwIfAborted();
      if (!(waits ??= frame.columns.some(mayNeedType))) {
        yield frame;
        continue;
      }
      const before = last;
      last = { frame, letGo: hold(frame) };
      observe(frame, types);
      if (before) await spool.add(before.frame, tempDir).then(before.letGo);
    }
    for await (const frame of spool.frames()) yield convert(frame, types);
    if (last) yield convert(last.frame, types);
  } finally {
    await spool.close();
  }
}
