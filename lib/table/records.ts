// Tables to and from arrays of plain objects.
import { isArray, wrongType } from '../arguments';
import { type Data, isAllMissing } from '../column/data';
import type { DType } from '../column/dtype';
import { type Frame, makeFrame } from '../column/frame';
import { fromValues } from '../column/from-values';
import { rangeReader } from '../column/to-values';
import { inColumn } from '../messages';
import { concatFrames } from './concat';

export type Row = Record<string, unknown>;

/** Arrays of this many values are small enough to die young. Whole columns would each take fresh pages. */
const RUN_ROWS = 8192;

function readRecords(records: readonly unknown[], from: number, to: number): Frame {
  const names: string[] = [];
  const columns: unknown[][] = [];
  const places = new Map<string, number>();
  const placeOf = (name: string): number => {
    if (!places.has(name)) {
      places.set(name, names.push(name) - 1);
      columns.push(new Array<unknown>(to - from));
    }
    return places.get(name) ?? -1;
  };
  for (let row = from; row < to; row++) {
    const record = records[row];
    if (typeof record !== 'object' || record === null || Symbol.iterator in record)
      throw wrongType(`record ${row}`, 'a plain object', record);
    let place = 0;
    // Records mostly share one order, so the next name is tried before the Map. V8 has a fast path for just this loop.
    for (const name in record) {
      if (!Object.prototype.hasOwnProperty.call(record, name)) continue;
      if (place >= names.length || names[place] !== name) place = placeOf(name);
      columns[place++][row - from] = (record as Row)[name];
    }
  }
  return makeFrame(
    names,
    columns.map((values, i) => inColumn(names[i], () => fromValues(values, from))),
    to - from,
  );
}

/** Gives what `read(0, rows)` would. */
export function readInRuns(rows: number, read: (from: number, to: number) => Frame): Frame {
  const runs: Frame[] = [];
  const dtypes = new Map<string, DType>();
  const agrees = (name: string, data: Data): boolean => {
    if (!data.cells && isAllMissing(data)) return true;
    if (!dtypes.has(name)) dtypes.set(name, data.dtype);
    return dtypes.get(name) === data.dtype;
  };
  for (let from = 0; from < rows; from += RUN_ROWS) {
    const run = read(from, Math.min(rows, from + RUN_ROWS));
    // Where runs differ, only all the values together tell the dtype.
    if (!run.names.every((name, i) => agrees(name, run.columns[i]))) return read(0, rows);
    runs.push(run);
  }
  return runs.length === 1 ? runs[0] : concatFrames(runs);
}

/** The columns are all the records' names, in order of first appearance. */
export function fromRecords(records: unknown): Frame {
  if (!isArray(records)) throw wrongType('records', 'an array of objects', records);
  return readInRuns(records.length, (from, to) => readRecords(records, from, to));
}

type Filler = (out: Row[], at: number, count: number, columns: unknown[][]) => void;

const LEAST_ROWS_TO_COMPILE = 256;
const MOST_COLUMNS_TO_COMPILE = 1000;

/** An object literal is several times faster than setting computed names. JSON.stringify keeps each name mere text. */
function compileFiller(names: readonly string[]): Filler | undefined {
  // Written plainly, __proto__ would set the prototype.
  const fields = names.map((name, i) => `${name === '__proto__' ? '["__proto__"]' : JSON.stringify(name)}: c${i}[i]`);
  const locals = names.map((_, i) => `const c${i} = columns[${i}];`).join('');
  try {
    // eslint-disable-next-line @typescript-eslint/no-implied-eval
    return new Function(
      'out',
      'at',
      'count',
      'columns',
      `${locals} for (let i = 0; i < count; i++) out[at + i] = {${fields.join()}};`,
    ) as Filler;
  } catch {
    return undefined; // Node was started with --disallow-code-generation-from-strings.
  }
}

const MOST_FILLERS = 32;
/** A kept filler stays optimised from call to call. */
const fillers = new Map<string, Filler | undefined>();

function compiledFiller(names: readonly string[]): Filler | undefined {
  const id = JSON.stringify(names);
  if (!fillers.has(id)) {
    if (fillers.size === MOST_FILLERS) fillers.clear();
    fillers.set(id, compileFiller(names));
  }
  return fillers.get(id);
}

function plainFiller(names: readonly string[]): Filler {
  return (out, at, count, columns) => {
    for (let i = 0; i < count; i++) out[at + i] = Object.fromEntries(names.map((name, c) => [name, columns[c][i]]));
  };
}

export function toRecords({ names, columns, numRows }: Frame): Row[] {
  const worthCompiling = numRows >= LEAST_ROWS_TO_COMPILE && names.length <= MOST_COLUMNS_TO_COMPILE;
  const fill = (worthCompiling ? compiledFiller(names) : undefined) ?? plainFiller(names);
  const readers = columns.map(rangeReader);
  const out = new Array<Row>(numRows);
  for (let from = 0; from < numRows; from += RUN_ROWS) {
    const to = Math.min(numRows, from + RUN_ROWS);
    fill(
      out,
      from,
      to - from,
      readers.map((read) => read(from, to)),
    );
  }
  return out;
}
