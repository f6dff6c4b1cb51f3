// Makes batches of a useful size from the rows of many files, and adds what each row's file decides.
import { type Data, spelledOutSize } from '../../column/data';
import { type Frame, sliceRows } from '../../column/frame';
import { hold, made } from '../../column/lending';
import { missingLike, takeAll } from '../../column/take';
import { allocate } from '../../runtime/addon';
import { joinBatches } from '../file-input';
import { conform, signature } from './meet';

const GATHERED_BYTES = 1 << 20;
const GATHERED_FRAMES = 500;

/** Rows that follow each other and come from one file. */
export interface Span {
  readonly place: number;
  readonly rows: number;
}

/** The spans of the rows from `from` up to `to`. */
export function spansWithin(spans: readonly Span[], from: number, to: number): Span[] {
  const within: Span[] = [];
  let at = 0;
  for (const { place, rows } of spans) {
    const shared = Math.min(to, at + rows) - Math.max(from, at);
    if (shared > 0) within.push({ place, rows: shared });
    if ((at += rows) >= to) break;
  }
  return within;
}

const weight = (columns: readonly Data[]): number => columns.reduce((sum, data) => sum + spelledOutSize(data), 0);

export class Gatherer {
  #frames: Frame[] = [];
  #spans: Span[] = [];
  #bytes = 0;
  #given = false;
  readonly #signatures: readonly string[];
  readonly #pathBytes: number;

  /** `stored` is the schema of the columns from the files, and `paths` has a row for each file. */
  constructor(
    private readonly names: readonly string[],
    private readonly stored: Frame,
    private readonly paths: Frame,
    private readonly batchBytes: number,
  ) {
    this.#signatures = stored.columns.map(signature);
    this.#pathBytes = weight(paths.columns) / paths.numRows;
  }

  #conformed({ names, columns, numRows }: Frame): Frame {
    const own = new Map(names.map((name, i) => [name, columns[i]]));
    const conformed = this.stored.columns.map((model, i) => {
      const data = own.get(this.stored.names[i]);
      if (!data) return missingLike(model, numRows);
      return signature(data) === this.#signatures[i] ? data : conform(data, model);
    });
    return { names: this.stored.names, columns: conformed, numRows };
  }

  *add(frame: Frame, spans: readonly Span[]): Generator<Frame> {
    const { numRows } = frame;
    if (numRows === 0) return;
    const added = this.#pathBytes + 8 * (this.stored.names.length - frame.names.length);
    const bytes = weight(frame.columns) + added * numRows;
    const enough = Math.min(GATHERED_BYTES, this.batchBytes / 2);
    if (bytes >= enough) yield* this.flush();
    const step = Math.max(8, 8 * Math.floor((numRows * this.batchBytes) / (bytes || 1) / 8));
    const cut = step < numRows && bytes > 1.5 * this.batchBytes;
    // Its pieces share its buffers, so none of them may free those.
    if (cut) hold(frame);
    for (let from = 0, to; from < numRows; from = to) {
      to = cut ? Math.min(numRows, from + step) : numRows;
      this.#frames.push(made(() => this.#conformed(sliceRows(frame, from, to))));
      for (const span of cut ? spansWithin(spans, from, to) : spans) this.#spans.push(span);
      this.#bytes += (bytes * (to - from)) / numRows;
      if (this.#bytes >= enough || this.#frames.length >= GATHERED_FRAMES) yield* this.flush();
    }
  }

  /** At the end, `last` makes sure of at least one batch. */
  *flush(last = false): Generator<Frame> {
    if (this.#frames.length === 0 && (this.#given || !last)) return;
    const [frames, spans] = [this.#frames, this.#spans];
    [this.#frames, this.#spans, this.#bytes, this.#given] = [[], [], 0, true];
    yield made(() => this.#withPaths(joinBatches(frames.length > 0 ? frames : [this.stored]), spans));
  }

  #withPaths({ names, columns, numRows }: Frame, spans: readonly Span[]): Frame {
    if (this.paths.names.length === 0) return { names, columns, numRows };
    const places = allocate(Int32Array, numRows, false);
    let at = 0;
    for (const { place, rows } of spans) places.fill(place, at, (at += rows));
    const added = takeAll(this.paths.columns, places);
    const all = new Map([
      ...names.map((name, i) => [name, columns[i]] as const),
      ...this.paths.names.map((name, i) => [name, added[i]] as const),
    ]);
    return { names: this.names, columns: this.names.map((name) => all.get(name) as Data), numRows };
  }
}
