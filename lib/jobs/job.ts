// What every job on files shares: its options, and opening and closing its inputs.
import { type Checked, integer, readOptions, string } from '../arguments';
import { Input } from '../io/input';
import { READ_OPTIONS, type ReadOptions, WRITE_OPTIONS, type WriteOptions } from '../io/options';
import { memoryLimit } from '../runtime/settings';
import { type Budget, shareOut } from './budget';
import { declareTypes } from './sides';

export interface FileJobOptions {
  /** For every input. Unlike in `readTable`, CSV cells stay text unless `types` or `infer` is given. */
  read?: Omit<ReadOptions, 'columns' | 'onNotice' | 'signal'>;
  write?: Omit<WriteOptions, 'signal'>;
  /** In bytes. Past it, rows are spilled to temporary files. By default, what the container or the Lambda leaves. */
  memoryLimit?: number;
  /** For those files. By default, the system's. */
  tempDir?: string;
  onNotice?: (message: string) => void;
  signal?: AbortSignal;
}

const { columns: _columns, onNotice, signal, ...readChecks } = READ_OPTIONS;
const { signal: _signal, ...writeChecks } = WRITE_OPTIONS;

export const JOB_OPTIONS = {
  read: (value: unknown) => readOptions('read', value, readChecks),
  write: (value: unknown) => readOptions('write', value, writeChecks),
  memoryLimit: integer(1),
  tempDir: string,
  onNotice,
  signal,
};

export type JobSettings = Checked<typeof JOB_OPTIONS> & {
  /** Lets the command line follow the inputs' progress. */
  onOpen?: (inputs: readonly Input[]) => void;
};

/** Node itself, and the batches on their way through. */
const OVERHEAD = 100 << 20;

export function budgetOf({ memoryLimit: given, tempDir, signal, onNotice }: JobSettings): Budget {
  const told = new Set<string>();
  const notice = (message: string): void => void (told.size < told.add(message).size && onNotice?.(message));
  return shareOut(given ?? Math.max(8 << 20, 0.8 * memoryLimit() - OVERHEAD), { tempDir, signal, notice });
}

export async function withInputs<T>(
  sources: readonly unknown[],
  settings: JobSettings,
  work: (inputs: Input[]) => Promise<T>,
): Promise<T> {
  const { types, ...read } = settings.read ?? {};
  const inputs: Input[] = [];
  try {
    const several = sources.length > 1;
    for (const source of sources)
      inputs.push(
        await Input.open(source, {
          ...read,
          types: several ? undefined : types,
          onNotice: settings.onNotice,
          signal: settings.signal,
        }),
      );
    settings.onOpen?.(inputs);
    if (several) await declareTypes(inputs, types);
    return await work(inputs);
  } finally {
    for (const input of inputs) await input.close();
  }
}

export function writeSettings({ write, signal }: JobSettings): Checked<typeof WRITE_OPTIONS> {
  return { ...write, signal };
}
