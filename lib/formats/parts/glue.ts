// Small text files with one header are read as one text, since starting a reader costs more than their rows do.
import { isUtf8 } from 'node:buffer';
import { JsonKind } from '../../../typings/json';
import { InputError } from '../../errors';
import type { Batch } from '../batch';
import type { Format, ReadSettings } from '../options';

const LINE_END = Buffer.from('\n');
const NO_HEADER = Buffer.alloc(0);

/** Those that hold for each of the files. Any other tells of one file, and so must come from reading it alone. */
export const HOLDS_FOR_ALL = /skipped a UTF-8 byte-order mark|the delimiters are/;

export const allowsGlue = ({ skipLines, skipFooter, rejects, recordsAt, encoding = 'utf-8' }: ReadSettings): boolean =>
  !skipLines && !skipFooter && rejects === undefined && recordsAt === undefined && encoding === 'utf-8';

export interface Piece {
  readonly header: Buffer;
  readonly body: Buffer;
}

/** Nothing if anything about the text would read differently in the middle of another. */
export function pieceOf(bytes: Buffer, format: Format, options: ReadSettings): Piece | undefined {
  const json = format === 'json' || format === 'jsonl';
  if (json ? bytes[0] !== 0x7b : format !== 'csv' && format !== 'tsv') return undefined;
  const end = json || options.header === false ? 0 : bytes.indexOf(10) + 1;
  const odd =
    (end === 0 && !json && (options.header !== false || bytes[0] === 0xef)) ||
    !isUtf8(bytes) ||
    bytes.includes(0) ||
    (bytes.includes(13) && /\r(?!\n)/.test(bytes.toString('latin1'))) ||
    (!json && /\n\r?\n$/.test(bytes.toString('latin1', Math.max(0, bytes.length - 3))));
  return odd ? undefined : { header: end ? bytes.subarray(0, end) : NO_HEADER, body: bytes.subarray(end) };
}

const lacksEnd = (body: Buffer): boolean => body.length > 0 && body[body.length - 1] !== 10;

export function glue(pieces: readonly Piece[]): Buffer {
  return Buffer.concat([
    pieces[0].header,
    ...pieces.flatMap(({ body }) => (lacksEnd(body) ? [body, LINE_END] : [body])),
  ]);
}

/** The line on which each body starts, and then the line after the last. */
export function startLines(pieces: readonly Piece[]): number[] {
  let line = pieces[0].header.length > 0 ? 2 : 1;
  const starts = [line];
  for (const { body } of pieces) {
    for (let at = body.indexOf(10); at >= 0; at = body.indexOf(10, at + 1)) line++;
    starts.push((line += Number(lacksEnd(body))));
  }
  return starts;
}

/** The first row that starts on `line` or later. */
function rowFrom({ frame, lineOf }: Batch, line: number): number {
  let [low, high] = [0, frame.numRows];
  while (low < high) {
    const middle = (low + high) >>> 1;
    if ((lineOf?.(middle) ?? 0) < line) low = middle + 1;
    else high = middle;
  }
  return low;
}

export interface Share {
  readonly rows: number;
  /** The columns that its JSON records name. */
  readonly names: ReadonlySet<string> | undefined;
}

/** What each file gave. Nothing unless each starts with a row: an open quote, say, would run on into the next. */
export function sharesOf(batches: readonly Batch[], starts: readonly number[]): Share[] | undefined {
  const shares: Share[] = [];
  for (let i = 0; i + 1 < starts.length; i++) {
    const names = batches[0].json && new Set<string>();
    let rows = 0;
    for (const batch of batches) {
      const [from, to] = [rowFrom(batch, starts[i]), rowFrom(batch, starts[i + 1])];
      if (from === to) continue;
      if (rows === 0 && batch.lineOf?.(from) !== starts[i]) return undefined;
      rows += to - from;
      batch.json?.forEach(({ kinds }, c) => {
        const absent = Number(JsonKind.Absent);
        if (kinds[from] !== absent || kinds.subarray(from, to).some((kind) => kind !== absent))
          names?.add(batch.frame.names[c]);
      });
    }
    if (rows === 0 && starts[i] < starts[i + 1]) return undefined;
    shares.push({ rows, names });
  }
  return shares;
}

/** An error about a line of the whole, as one about the file that has that line. */
export function relocated(error: unknown, starts: readonly number[], pathOf: (piece: number) => string): unknown {
  if (!(error instanceof InputError) || error.line === undefined) return error;
  const { file, line, message } = error;
  const piece = Math.max(
    0,
    Math.min(
      starts.length - 2,
      starts.findLastIndex((start) => start <= line),
    ),
  );
  return new InputError(
    message.slice(`${file}, line ${line}: `.length),
    pathOf(piece),
    line - starts[piece] + starts[0],
  );
}
