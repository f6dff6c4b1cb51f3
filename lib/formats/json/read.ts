import { type NewBuffers, Storage } from '../../../typings/addon';
import { type JsonScan, JsonWant, Seen } from '../../../typings/json';
import { countMissing, nulls, plain } from '../../column/data';
import { FLOAT64, INT, STRING } from '../../column/dtype';
import { escapeName, splitName } from '../../column/paths';
import { decodeLatin1Bytes, encodeText } from '../../column/wtf8';
import { InputError } from '../../errors';
import { show } from '../../messages';
import { addon } from '../../runtime/addon';
import type { Batch, Reading } from '../batch';
import { Slab } from '../csv/slabs';
import { rowText, type TextWindow } from '../decode';
import { BATCH_BYTES, MAX_COLUMNS } from '../limits';

export interface JsonPlan {
  /** With `evidence`, batches may have no rows. With `values`, numbers may come as such, and not as text. */
  readonly want: 'evidence' | 'values' | 'text';
  /** The columns that each batch will be given. */
  readonly known: readonly string[];
  /** What else a row will take once it is typed, however short its text. */
  readonly rowBytes: number;
  /** The size of the text, if every batch will be kept. Else 0. */
  readonly wholeSize?: number;
}

const LEAST_BYTES = 1 << 14;

type Slabs = ReadonlyMap<string, Slab>;

/** For the columns of the first batch that need no conversion, and that most of its records have. */
function slabsAfter({ frame, json = [] }: Batch, scanned: number, size: number): Slabs {
  const slabs = new Map<string, Slab>();
  frame.columns.forEach((data, i) => {
    const text = data.dtype === STRING;
    if ((text && (json[i].seen & ~Seen.Missing) !== Number(Seen.String)) || 2 * countMissing(data) > data.length)
      return;
    const slab = Slab.after(text ? data : nulls(data.length), data.dtype, scanned, size);
    if (slab) slabs.set(frame.names[i], slab);
  });
  return slabs;
}

function wantOf({ want }: JsonPlan, { options }: Reading): JsonWant {
  if (want === 'text') return JsonWant.Text;
  return want === 'evidence' && options.nested !== 'typed' ? JsonWant.Evidence : JsonWant.Values;
}

function toBatch(
  { columns, rowLines, rowRanges }: JsonScan,
  line: number,
  text: Buffer | undefined,
  slabs: Slabs,
): Batch {
  const numRows = rowLines.length;
  const names = columns.map(({ name }) => decodeLatin1Bytes(name));
  const dtypeOf = (storage: Storage) =>
    storage === Storage.String ? STRING : storage === Storage.SafeInt ? INT : FLOAT64;
  return {
    frame: {
      names,
      columns: columns.map(({ storage, cells }, i) =>
        cells.values
          ? plain(dtypeOf(storage), numRows, cells as NewBuffers)
          : (slabs.get(names[i]) as Slab).take(numRows, cells),
      ),
      numRows,
    },
    lineOf: (row) => line + rowLines[row],
    textOf: text && ((row) => rowText(text.subarray(rowRanges[2 * row], rowRanges[2 * row + 1]))),
    json: columns.map(({ kinds, seen }) => ({ kinds, seen, marks: seen & Seen.Marks })),
  };
}

function adviceOn(text: Buffer): string | undefined {
  const names = addon.findRecords(text).map((name) => escapeName(decodeLatin1Bytes(name), '.', true));
  return names.length > 0
    ? `read the one object as one row; for the records within it, set recordsAt (--records-at) to ${show(names.join('.'))}`
    : undefined;
}

/** Reads JSON Lines and JSON arrays alike. A batch has only the columns that its own records name. */
export async function* readJson(window: TextWindow, reading: Reading, plan: JsonPlan): AsyncGenerator<Batch> {
  const { name, reject, batchBytes, mostRows = Infinity } = reading;
  const { recordsAt, nullText = [] } = reading.options;
  const request = {
    want: wantOf(plan, reading),
    rejecting: reject !== undefined,
    path: recordsAt === undefined ? [] : splitName(recordsAt, '.').map(encodeText),
    nullTexts: nullText.map(encodeText),
    maxColumns: MAX_COLUMNS,
    maxBytes: Math.min(Math.ceil(batchBytes), 2 ** 50),
    // As the addon counts a column.
    rowBytes: Math.min(
      2 ** 30,
      plan.known.reduce((bytes, known) => bytes + 9 + known.length, plan.rowBytes),
    ),
  };
  const most = Math.max(LEAST_BYTES, Math.min(BATCH_BYTES, request.maxBytes));
  let [size, place, records, foundPath] = [most, '', 0, recordsAt === undefined];
  let advice: string | undefined;
  let slabs: Slabs = new Map();
  for (let done = false, batches = 0; !done;) {
    const bytes = (await window.fill(size)).subarray(0, size);
    const final = window.ended && window.bytes.length <= size;
    const rooms = Array.from(slabs, ([column, { room, dtype }]) => ({
      ...room,
      name: encodeText(column),
      type: dtype.code,
    }));
    const scan = addon.scanJson(bytes, Buffer.from(place), { ...request, final, rooms });
    const { line } = window;
    const enough = scan.rowLines[mostRows - records - 1] < scan.problemLine;
    if (scan.problem && !enough) throw new InputError(scan.problem, name, line + scan.problemLine);
    for (const { begin, end, ...row } of scan.rejects)
      reject?.({ ...row, line: line + row.line, text: rowText(bytes.subarray(begin, end)) });
    if (records === 0 && scan.records === 1 && place === '' && recordsAt === undefined) advice = adviceOn(bytes);
    const batch = toBatch(scan, line, reject && Buffer.from(bytes.subarray(0, scan.consumed)), slabs);
    if (records === 0 && plan.wholeSize) slabs = slabsAfter(batch, scan.consumed, plan.wholeSize);
    window.consume(scan.consumed);
    window.line += scan.lines;
    place = scan.place;
    records += scan.records;
    foundPath ||= scan.foundPath;
    done = (final && scan.consumed === bytes.length) || scan.problem !== '';
    if (done && !foundPath)
      throw new InputError(`there is no array at ${show(recordsAt)}, which recordsAt names`, name);
    if (done && records === 1 && advice) reading.notice(advice);
    if (scan.records + scan.rejects.length > 0 || (done && batches === 0)) {
      batches++;
      yield batch;
    }
    if (scan.consumed > 0) {
      // Text past a full batch would be scanned in vain.
      size = Math.min(most, Math.max(LEAST_BYTES, scan.full ? scan.consumed : Math.ceil(1.125 * size)));
    } else if (!done) {
      if (window.bytes.length <= size) await window.fillMore(name, line);
      size = Math.min(2 * size, window.bytes.length);
    }
  }
}
