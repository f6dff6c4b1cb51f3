// Opens the state that the last run left.
import { BINARY } from '../column/dtype';
import { InputError } from '../errors';
import { Input } from '../formats/input';
import { type Footer, readFooter } from '../formats/parquet/read/footer';
import type { Budget } from '../jobs/budget';
import { Side } from '../jobs/side';
import type { Source } from '../storage/source';
import { openStored } from './comparing';
import { noState, readNote, type StateNote } from './state-note';

export interface StoredState {
  readonly note: StateNote;
  /** The keys, and then the digests. Its input must be closed. */
  readonly side: Side;
  readonly version: string;
  readonly hasRows: boolean;
}

async function footerOf(source: Source, path: string): Promise<Footer> {
  const file = await source.randomAccess();
  const start = Buffer.from(await file.read(0, Math.min(4, file.size))).toString('latin1');
  if (start !== 'PAR1') throw noState(path, file.size === 0 ? 'it is empty' : 'it is not Parquet');
  return readFooter(file, path);
}

/** Nothing if there is no file. */
export async function openState(path: string, budget: Budget): Promise<StoredState | undefined> {
  const { signal, tempDir } = budget;
  const source = await openStored(path, 'the state', { signal, tempDir });
  if (!source) return undefined;
  let input: Input | undefined;
  try {
    const footer = await footerOf(source, path);
    const note = readNote(footer, path);
    input = await Input.open(source, { format: 'parquet', signal, tempDir });
    const side = await Side.of(input, budget.batch);
    const { names, columns } = side.schema;
    if (JSON.stringify(names.slice(0, -1)) !== JSON.stringify(note.key) || columns.at(-1)?.dtype !== BINARY)
      throw new InputError('the state is damaged: its columns are not its keys and a digest', path);
    return { note, side, version: source.version as string, hasRows: footer.numRows > 0 };
  } catch (error) {
    await (input ?? source).close();
    throw error;
  }
}
