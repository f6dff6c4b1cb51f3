// What every job on files shares: its options, opening and closing its inputs, and writing its result.
import { type Checked, integer, isArray, readOptions, wrongValue } from '../arguments';
import type { Frame } from '../column/frame';
import { hold } from '../column/lending';
import { KeyError } from '../errors';
import type { Shared } from '../formats/file-input';
import { Input } from '../formats/input';
import { spelledAs } from '../formats/names';
import {
  READ_OPTIONS,
  type ReadOptions,
  type ReadSettings,
  WRITE_OPTIONS,
  type WriteOptions,
} from '../formats/options';
import { writeFrames } from '../formats/output';
import type { Context } from '../formats/parts/many-files';
import { Rejects } from '../formats/rejects';
import { show, suggest } from '../messages';
import { reuseFreedMemory } from '../runtime/reuse';
import { memoryLimit } from '../runtime/settings';
import { batchFor, type Budget, shareOut, wholeFor } from './budget';
import { watchPressure } from './pressure';
import { type Stream, unnumbered } from './rows';

type InputOptions = Omit<ReadOptions, 'columns' | 'tempDir' | 'onNotice' | 'signal'>;

export interface FileJobOptions {
  /** For every input, or for each of two. Unlike in `readTable`, CSV cells stay text unless `types` or `infer` is given. */
  read?: InputOptions | readonly [first: InputOptions, second: InputOptions];
  write?: Omit<WriteOptions, 'signal'>;
  /** In bytes. Past it, rows are spilled to temporary files. By default, what the container or the Lambda leaves. */
  memoryLimit?: number;
  /** For those files. By default, the system's. */
  tempDir?: string;
  onNotice?: (message: string) => void;
  signal?: AbortSignal;
}

const { columns: _columns, tempDir, onNotice, signal, ...readChecks } = READ_OPTIONS;
const { signal: _signal, ...writeChecks } = WRITE_OPTIONS;

type InputSettings = Checked<typeof readChecks>;

export const JOB_OPTIONS = {
  read: (value: unknown): InputSettings | InputSettings[] => {
    if (!isArray(value)) return readOptions('read', value, readChecks);
    if (value.length !== 2) throw wrongValue('read', 'an object of options, or two: one for each input', value);
    return Array.from(value, (options) => readOptions('read', options, readChecks));
  },
  write: (value: unknown): Checked<typeof writeChecks> => readOptions('write', value, writeChecks),
  memoryLimit: integer(1),
  tempDir,
  onNotice,
  signal,
};

/** Of one input: where its types are noted, and what other tasks have seen of its rows. */
export type Foreknown = Pick<Shared, 'evidence' | 'surveyed'> & Pick<Context, 'seen'>;

export type JobSettings = Checked<typeof JOB_OPTIONS> & {
  /** Lets the command line follow the inputs' progress. */
  onOpen?: (inputs: readonly Input[]) => void;
  /** For a command that needs only the first rows. */
  mostRows?: number;
  foreknown?: readonly Foreknown[];
};

/** Node itself, and the batches on their way through. */
const OVERHEAD = 100 << 20;

export const limitOf = (settings: JobSettings): number =>
  settings.memoryLimit ?? Math.max(8 << 20, 0.8 * memoryLimit() - OVERHEAD);

export function budgetOf(settings: JobSettings): Budget {
  const { tempDir, signal, onNotice } = settings;
  const told = new Set<string>();
  const notice = (message: string): void => void (told.size < told.add(message).size && onNotice?.(message));
  return shareOut(limitOf(settings), { tempDir, signal, notice });
}

export const readOf = ({ read }: JobSettings, input: number): InputSettings =>
  (Array.isArray(read) ? read[input] : read) ?? {};

/** A type may be given for a column that only one of the inputs has. */
async function declareTypes(inputs: readonly Input[], settings: JobSettings): Promise<void> {
  const found = new Map<string, boolean>();
  const known: (readonly string[])[] = [];
  for (const [i, input] of inputs.entries()) {
    const { types } = readOf(settings, i);
    if (!types) continue;
    const { names } = await input.schema();
    const own = new Set(names);
    known.push(names);
    for (const [wanted, target] of types) {
      const name = spelledAs(names, wanted, input.name);
      if (own.has(name)) input.declare(name, target);
      found.set(wanted, found.get(wanted) === true || own.has(name) || names.length === 0);
    }
  }
  for (const [wanted, isFound] of found)
    if (!isFound) throw new KeyError(`no input has a column ${show(wanted)}${suggest(wanted, known.flat())}`, [wanted]);
}

/** Unless the input is read `apart`, its types are declared once its columns are known. */
export function inputOptions(settings: JobSettings, input: number, apart: boolean): ReadSettings {
  const { tempDir, onNotice, signal } = settings;
  const { types, ...read } = readOf(settings, input);
  const limit = limitOf(settings);
  const sizes = { batchBytes: batchFor(limit), wholeBytes: wholeFor(limit) };
  return { ...read, types: apart ? types : undefined, tempDir, onNotice, signal, ...sizes };
}

/** With `apart`, each input must have every column that its own options give a type. */
export async function withInputs<T>(
  sources: readonly unknown[],
  settings: JobSettings,
  work: (inputs: Input[]) => Promise<T>,
  apart = sources.length === 1,
): Promise<T> {
  if (Array.isArray(settings.read) && sources.length !== 2)
    throw new TypeError('read has options for two inputs, but there is one');
  const { mostRows, foreknown } = settings;
  const limit = limitOf(settings);
  const inputs: Input[] = [];
  const rejects = new Rejects();
  reuseFreedMemory(limit);
  const stopWatching = watchPressure(limit);
  try {
    for (const [i, source] of sources.entries()) {
      const context = { ...foreknown?.[i], memoryLimit: limit, mostRows, rejects };
      inputs.push(await Input.open(source, inputOptions(settings, i, apart), context));
    }
    settings.onOpen?.(inputs);
    if (!apart) await declareTypes(inputs, settings);
    const result = await work(inputs);
    await rejects.commit();
    return result;
  } finally {
    stopWatching();
    for (const input of inputs) await input.close();
    await rejects.close();
  }
}

export function writeSettings({ write, signal }: JobSettings): Checked<typeof WRITE_OPTIONS> {
  return { ...write, signal };
}

/** Writes lent rows, holding each frame until the writer is done with it. Returns the number of rows. */
export function writeRows(stream: Stream, target: unknown, settings: JobSettings): Promise<number> {
  const holds = new WeakMap<Frame, () => void>();
  async function* frames(): AsyncGenerator<Frame> {
    for await (const frame of unnumbered(stream)) {
      holds.set(frame, hold(frame));
      yield frame;
    }
  }
  const options = {
    room: limitOf(settings) / 4,
    ...writeSettings(settings),
    tempDir: settings.tempDir,
    done: (frame: Frame) => holds.get(frame)?.(),
  };
  return writeFrames(frames(), target, options);
}
