// The state that a run will leave. Its bytes wait in memory or in a scratch file until they are committed.
import { cast, firstDifference, showCell } from '../column/cast';
import { type Data, fromJsonText, isCategory, withTraits } from '../column/data';
import { type Frame, mapColumns } from '../column/frame';
import { hold, made } from '../column/lending';
import { printedCells } from '../formats/cell-text';
import { planOutput, type Step } from '../formats/encoders';
import type { Budget } from '../jobs/budget';
import { Scratch } from '../jobs/scratch';
import { allocate, free } from '../runtime/addon';
import { writeBytes } from '../storage/output';
import { type StateNote, withNote } from './state-note';

/** A key that came back as another value would be removed and added in every run. */
export function requireSameKeys(stored: Data, given: Data): Data {
  const row = firstDifference(stored, given);
  if (row < 0) return stored;
  throw new TypeError(
    `a state holds keys of mixed kinds as JSON, which would change ${showCell(given, row)}; give the key one dtype`,
  );
}

function storable(data: Data): Data {
  if (data.cells) return requireSameKeys(fromJsonText(printedCells(data)), data);
  return isCategory(data) || data.traits.categorical
    ? withTraits(cast(data, data.dtype), { categorical: undefined })
    : data;
}

export class NextState {
  readonly #writer = planOutput(undefined, { format: 'parquet' }).makeWriter();
  readonly #holds = new WeakMap<Frame, () => void>();
  readonly #scratch: Scratch;
  readonly #pieces: Awaited<ReturnType<Scratch['put']>>[] = [];
  #commit: Promise<void> | undefined;

  /** `version` is that of the file which it follows, or null if there is none. */
  constructor(
    private readonly path: string,
    private readonly version: string | null,
    private readonly budget: Budget,
  ) {
    this.#scratch = new Scratch(budget, budget.held / 4);
  }

  /** A step's chunks may share one buffer, and the scratch file frees a piece's whole buffer. So they are joined. */
  async #keep(chunks: readonly Uint8Array[]): Promise<void> {
    const size = chunks.reduce((total, { length }) => total + length, 0);
    const piece = allocate(Uint8Array, size, false);
    chunks.reduce((at, chunk) => (piece.set(chunk, at), at + chunk.length), 0);
    for (const chunk of chunks) free(chunk);
    this.#pieces.push(await this.#scratch.put(piece));
  }

  async #take(steps: Iterable<Step>): Promise<void> {
    for (const { chunks, spent } of steps) {
      await this.#keep(chunks);
      for (const frame of spent) this.#holds.get(frame)?.();
    }
  }

  /** Keys, and then their digests. */
  append(rows: Frame): Promise<void> {
    const frame = made(() => mapColumns(rows, storable));
    this.#holds.set(frame, hold(frame));
    return this.#take(this.#writer.write(frame));
  }

  async finish(note: StateNote): Promise<void> {
    await this.#take(this.#writer.flush());
    await this.#keep(withNote(this.#writer.finish(), note));
  }

  async #write(): Promise<void> {
    const { signal, tempDir, held } = this.budget;
    const [scratch, pieces] = [this.#scratch, this.#pieces];
    async function* chunks(): AsyncGenerator<Uint8Array> {
      for (const piece of pieces) yield piece instanceof Uint8Array ? piece : await scratch.read(piece);
    }
    const kept = new Set<unknown>(pieces);
    const written = (chunk: Uint8Array): void => void (kept.has(chunk) || free(chunk));
    await writeBytes(chunks(), this.path, { ifVersion: this.version, room: held, signal, tempDir, written });
    await this.#release();
  }

  /** After a success, another call does nothing. After a failure, it tries again. */
  commit(): Promise<void> {
    return (this.#commit ??= this.#write().catch((error: unknown) => {
      this.#commit = undefined;
      throw error;
    }));
  }

  /** Waits for a commit that is under way. */
  async close(): Promise<void> {
    await this.#commit?.catch(() => undefined);
    await this.#release();
  }

  async #release(): Promise<void> {
    for (const piece of this.#pieces.splice(0)) if (piece instanceof Uint8Array) free(piece);
    await this.#scratch.close();
  }
}
