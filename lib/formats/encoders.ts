import { type Frame, inPieces, sliceRows } from '../column/frame';
import { arraysMade } from '../column/lending';
import { allocationCount } from '../runtime/addon';
import { runtimeInfo } from '../runtime/settings';
import type { Packing } from '../storage/compression';
import type { Encoder } from './batch';
import { conform, withoutCells } from './conform';
import { type BatchEncoder, type EvenBatch, EvenBatches } from './even-batches';
import { BATCH_BYTES } from './limits';
import type { Format } from './options';
import { chooseOutput, type OutputSettings } from './output-name';

/** Some of a file's bytes. */
export interface Step {
  readonly chunks: Uint8Array[];
  /** The frames that were given, and that no later step needs. */
  readonly spent: readonly Frame[];
  /** Made just for the chunks to view, and to be freed with them. */
  readonly viewed?: readonly ArrayBufferView[];
}

/** As an Encoder, but rows may wait for more. */
export interface Writer {
  write(frame: Frame): Iterable<Step>;
  /** The rows that wait. */
  flush(): Iterable<Step>;
  finish(): Uint8Array[];
}

export interface OutputPlan {
  readonly format: Format;
  /** How the encoder's bytes are to be compressed. */
  readonly packing: Packing | undefined;
  /** Whether the file stores dtypes, and batches. */
  readonly typed: boolean;
  /** `oneTable` says that all frames are slices of one. */
  makeWriter(oneTable?: boolean): Writer;
  /** No row waits in it, so many can be open at once. */
  makeEncoder(): Promise<Encoder>;
}

function textWriter(encoder: Encoder): Writer {
  let model: Frame | undefined;
  return {
    *write(frame) {
      model ??= sliceRows(frame, 0, 0);
      for (const piece of inPieces(conform(frame, model, false), 2 * BATCH_BYTES))
        yield { chunks: encoder.write(piece), spent: [] };
      yield { chunks: [], spent: [frame] };
    },
    flush: () => [],
    finish: () => encoder.finish(),
  };
}

/** Batches of few columns go together, so that each thread gets some. */
function* forEveryThread(batches: Iterable<EvenBatch>, threads: number): Generator<EvenBatch[]> {
  let some: EvenBatch[] = [];
  for (const batch of batches) {
    some.push(batch);
    const bytes = some.reduce((total, other) => total + other.bytes, 0);
    if (some.length * batch.parts[0].columns.length < 2 * threads && bytes < threads * BATCH_BYTES) continue;
    yield some;
    some = [];
  }
  if (some.length > 0) yield some;
}

function typedWriter(encoder: BatchEncoder): Writer {
  const { threads } = runtimeInfo();
  const batches = new EvenBatches(encoder.limits);
  let model: Frame | undefined;
  let started = false;
  function* encode(some: readonly EvenBatch[]): Generator<Step> {
    started = true;
    const since = allocationCount();
    const given = some.map(({ parts }) => (encoder.join ? [encoder.join(parts)] : parts));
    const viewed = encoder.join && given.flatMap(([frame]) => arraysMade(frame, since));
    let last: Uint8Array[] = [];
    for (const chunks of encoder.write(given)) {
      if (last.length > 0) yield { chunks: last, spent: [] };
      last = chunks;
    }
    yield { chunks: last, spent: some.flatMap(({ spent }) => spent), viewed };
  }
  return {
    *write(frame) {
      model ??= withoutCells(sliceRows(frame, 0, 0));
      // The text of all cells at once might not fit a column.
      const pieces = frame.columns.some(({ cells }) => cells) ? [...inPieces(frame, BATCH_BYTES)] : [frame];
      for (const piece of pieces) {
        const source = piece === pieces.at(-1) ? frame : undefined;
        const full = batches.add(conform(piece, model, true), source);
        for (const some of forEveryThread(full, threads)) yield* encode(some);
      }
    },
    *flush() {
      if (!batches.isEmpty) yield* encode([batches.take()]);
      else if (model && !started) yield* encode([{ parts: [model], bytes: 0, spent: [] }]);
    },
    finish: () => encoder.finish(),
  };
}

function arrowBatches(form: 'stream' | 'file', oneTable: boolean): BatchEncoder {
  const { arrowEncoder, joinParts } = require('./arrow/write') as typeof import('./arrow/write');
  const encoder = arrowEncoder(form, oneTable);
  return {
    limits: { rows: 1 << 20, bytes: BATCH_BYTES },
    join: joinParts,
    write: (batches) => [batches.flatMap(([frame]) => encoder.write(frame))],
    finish: () => encoder.finish(),
  };
}

function textEncoder(format: Format, { delimiter, escapeFormulas = false, bom }: OutputSettings): Encoder {
  if (format !== 'json' && format !== 'jsonl') {
    const { csvEncoder } = require('./csv/write') as typeof import('./csv/write');
    return csvEncoder(delimiter ?? (format === 'tsv' ? '\t' : ','), escapeFormulas, bom);
  }
  const json = require('./json/write') as typeof import('./json/write');
  return format === 'json' ? json.jsonArrayEncoder() : json.jsonLinesEncoder();
}

/** Settles the format from the options and the file's name, if there is one. */
export function planOutput(path: string | undefined, options: OutputSettings): OutputPlan {
  const { format, packing } = chooseOutput(path, options);
  const typed = !options.encoder && (format === 'parquet' || format === 'arrow');
  const makeWriter = (oneTable = false): Writer => {
    if (!typed) return textWriter(options.encoder?.() ?? textEncoder(format, options));
    if (format === 'parquet')
      return typedWriter(
        (require('./parquet/write') as typeof import('./parquet/write')).parquetEncoder(options.compression),
      );
    // The stream form needs no footer, so a reader at the other end of a pipe can start at once.
    const stream = path === undefined || /\.arrows(\.gz|\.zstd?)?$/i.test(path);
    return typedWriter(arrowBatches(stream ? 'stream' : 'file', oneTable));
  };
  const makeEncoder = (): Promise<Encoder> => {
    const writer = makeWriter();
    return Promise.resolve({
      write: (frame) => [...writer.write(frame), ...writer.flush()].flatMap(({ chunks }) => chunks),
      finish: () => writer.finish(),
    });
  };
  return { format, packing, typed, makeWriter, makeEncoder };
}
