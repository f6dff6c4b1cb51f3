// What every job on files shares: its options, and opening and closing its inputs.
import { type Checked, integer, readOptions } from '../arguments';
import { Input } from '../formats/input';
import { READ_OPTIONS, type ReadOptions, WRITE_OPTIONS, type WriteOptions } from '../formats/options';
import { memoryLimit } from '../runtime/settings';
import { type Budget, shareOut } from './budget';
import { limitGarbage } from './garbage';
import { declareTypes } from './sides';

export interface FileJobOptions {
  /** For every input. Unlike in `readTable`, CSV cells stay text unless `types` or `infer` is given. */
  read?: Omit<ReadOptions, 'columns' | 'tempDir' | 'onNotice' | 'signal'>;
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

export const JOB_OPTIONS = {
  read: (value: unknown): Checked<typeof readChecks> => readOptions('read', value, readChecks),
  write: (value: unknown): Checked<typeof writeChecks> => readOptions('write', value, writeChecks),
  memoryLimit: integer(1),
  tempDir,
  onNotice,
  signal,
};

export type JobSettings = Checked<typeof JOB_OPTIONS> & {
  /** Lets the command line follow the inputs' progress. */
  onOpen?: (inputs: readonly Input[]) => void;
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

export async function withInputs<T>(
  sources: readonly unknown[],
  settings: JobSettings,
  work: (inputs: Input[]) => Promise<T>,
): Promise<T> {
  const { types, ...read } = settings.read ?? {};
  const inputs: Input[] = [];
  const stopCollecting = limitGarbage(limitOf(settings));
  try {
    const several = sources.length > 1;
    for (const source of sources)
      inputs.push(
        await Input.open(source, {
          ...read,
          types: several ? undefined : types,
          tempDir: settings.tempDir,
          onNotice: settings.onNotice,
          signal: settings.signal,
        }),
      );
    settings.onOpen?.(inputs);
    if (several) await declareTypes(inputs, types);
    return await work(inputs);
  } finally {
    stopCollecting();
    for (const input of inputs) await input.close();
  }
}

export function writeSettings({ write, signal }: JobSettings): Checked<typeof WRITE_OPTIONS> {
  return { ...write, signal };
}
