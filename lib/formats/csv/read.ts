import { type NewBuffers, Storage } from '../../../typings/addon';
import { type CsvBadRow, type CsvPlan, CsvProblem, CsvRole, type CsvScan, type CsvTally } from '../../../typings/csv';
import { plain } from '../../column/data';
import { type DType, STRING } from '../../column/dtype';
import { handOver } from '../../column/lending';
import { addon, free } from '../../runtime/addon';
import type { Batch, Reading } from '../batch';
import { rowText, type TextWindow } from '../decode';
import { BATCH_BYTES, BATCH_ROWS } from '../limits';
import { type Header, readHeader } from './header';
import { growOrOutline } from './open-quote';
import { csvError, csvNotice, csvReason } from './problems';
import { Slab } from './slabs';

/** What a cell takes beside its text: its place while it is scanned, and then an offset or a value. */
const CELL_BYTES = 16;
/** Less than this the scanner gets from malloc at little cost. */
const LEAST_SCRATCH = 1 << 18;
const TOTALS = /^[",;\t| ]*((grand )?totals?|gesamt|summe)\b/i;

/** With one column an empty line is a missing cell, but not at the end of the file. So those wait for what follows. */
function withoutEmptyTail(bytes: Buffer): Buffer {
  return bytes.subarray(0, bytes.findLastIndex((byte) => byte !== 10 && byte !== 13) + 1);
}

const linesIn = (text: string): number => text.match(/\r\n?|\n/g)?.length ?? 0;

/** DOS programs end a file with Ctrl-Z. */
const withoutEndMark = (bytes: Buffer): Buffer =>
  bytes.at(-1) === 0x1a && (bytes.at(-2) ?? 10) === 10 ? bytes.subarray(0, -1) : bytes;

function planOf({ names, spare, dialect, written }: Header, wanted: ReadonlySet<string>, reading: Reading): CsvPlan {
  const roles = new Uint8Array(names.length + spare).fill(CsvRole.MustBeEmpty);
  names.forEach((name, i) => (roles[i] = wanted.has(name) ? CsvRole.Keep : CsvRole.Skip));
  const mostRows = Math.ceil(Math.min(reading.batchBytes, 16 * BATCH_BYTES) / (CELL_BYTES * roles.length));
  return { dialect, roles, types: [], rooms: [], header: written, rejects: reading.reject !== undefined, mostRows };
}

/** Gathers what the scans of one pass remark on. */
class Remarks {
  readonly #tallies: (CsvTally | undefined)[] = [];
  #lastRow = '';

  add({ remarks, consumed, rowLines }: CsvScan, bytes: Buffer, line: number): void {
    remarks.forEach(({ count, firstLine }, i) => {
      if (count > 0) (this.#tallies[i] ??= { count: 0, firstLine: line + firstLine }).count += count;
    });
    if (rowLines.length === 0) return;
    const tail = bytes.toString('latin1', Math.max(0, consumed - 1024), consumed).trimEnd();
    this.#lastRow = tail.slice(tail.lastIndexOf('\n') + 1);
  }

  addBlankLines(text: string, afterRow: boolean): void {
    const count = linesIn(text) - Number(afterRow);
    if (count > 0) (this.#tallies[0] ??= { count: 0, firstLine: 0 }).count += count;
  }

  tell(reading: Reading, ended: boolean): void {
    this.#tallies.forEach((tally, remark) => tally && reading.notice(csvNotice(remark, tally)));
    if (ended && reading.options.skipFooter === undefined && TOTALS.test(this.#lastRow))
      reading.notice('kept the last row, which may be a total; if it is, count it in the option skipFooter');
  }
}

/** `likely` gives the dtype that a column may be converted to while it is scanned. `wholeSize` is that of a text whose batches will all be kept. */
export async function* readCsv(
  window: TextWindow,
  reading: Reading,
  likely: (name: string) => DType | undefined,
  wholeSize = 0,
): AsyncGenerator<Batch> {
  const { slice } = reading.options;
  const header = slice?.header ?? (await readHeader(window, reading));
  const wanted = new Set(reading.pick(header.names));
  const names = header.names.filter((name) => wanted.has(name));
  const plan = planOf(header, wanted, reading);
  const { delimiter } = header;
  const remarks = new Remarks();
  const mostBytes = Math.ceil(Math.min(BATCH_BYTES, reading.batchBytes / 2));
  const { mostRows = Infinity, schemaOnly } = reading;
  let [batches, rows] = [0, 0];
  let slabs: (Slab | undefined)[] = [];
  for (let done = false, size = Math.ceil(mostBytes / 8); !done;) {
    const filled = schemaOnly ? Buffer.alloc(0) : (await window.fill(size)).subarray(0, size);
    const final = (window.ended && window.bytes.length <= size) || schemaOnly;
    const all = final ? withoutEndMark(filled) : filled;
    const bytes =
      plan.roles.length === 1 && !plan.dialect.keepBlankRows && !slice?.goesOn?.() ? withoutEmptyTail(all) : all;
    const dtypes = names.map((name) => likely(name) ?? STRING);
    slabs = slabs.map((slab, i) => (slab?.dtype === dtypes[i] ? slab : undefined));
    const rooms = slabs.map((slab) => slab?.room);
    const scan = addon.scanCsv(
      bytes,
      { ...plan, rooms, types: dtypes.map(({ code }) => code), mostRows: Math.min(plan.mostRows, mostRows - rows) },
      final,
    );
    const { line } = window;
    const { rowLines, rowSpans, fits } = scan;
    const numRows = rowLines.length;
    const refuse = ({ problem, cells, begin, end, line: at }: CsvBadRow, scanned: Buffer): void => {
      const columns = header.names.length;
      if (reading.reject)
        return reading.reject({
          line: line + at,
          reason: csvReason(problem, cells, columns),
          text: rowText(scanned.subarray(begin, end)),
        });
      const place =
        rows + numRows < 20 && end < scanned.length
          ? 'first'
          : final && end >= withoutEmptyTail(scanned).length
            ? 'last'
            : undefined;
      const text = scanned.toString('latin1', begin, Math.min(end + 1, begin + 4096));
      if (rows + numRows < mostRows) throw csvError(problem, reading.name, line + at, { cells, columns, text, place });
    };
    for (const bad of scan.badRows) refuse(bad, bytes);
    remarks.add(scan, bytes, line);
    rows += numRows;
    const ended = final && !scan.full;
    done = ended || rows >= mostRows;
    if (ended) remarks.addBlankLines(all.toString('latin1', bytes.length), bytes.length > 0);
    if (done) remarks.tell(reading, ended);
    // The window moves on while a batch may still wait to be typed.
    const copy = Buffer.from(bytes.subarray(0, plan.rejects ? scan.consumed : 0));
    window.consume(scan.consumed);
    window.line += scan.lines;
    if (numRows > 0 || scan.badRows.length > 0 || (done && batches === 0)) {
      batches++;
      const columns = scan.columns.map((buffers, i) =>
        buffers.values
          ? plain(fits[i] ? dtypes[i] : STRING, numRows, buffers as NewBuffers)
          : (slabs[i] as Slab).take(numRows, buffers),
      );
      yield {
        frame: wholeSize > 0 ? { names, columns, numRows } : handOver({ names, columns, numRows }),
        lineOf: (row) => line + rowLines[row],
        textOf: (row) => rowText(copy.subarray(rowSpans[2 * row], rowSpans[2 * row + 1])),
        fits,
        delimiter,
      };
      if (batches === 1 && !done)
        slabs = columns.map((data, i) => Slab.after(data, likely(names[i]) ?? STRING, scan.consumed, wholeSize));
    }
    if (scan.consumed > 0) {
      // A little under the cap, which would waste the work of all threads but the one that meets it.
      const aim = Math.min(BATCH_ROWS, 0.85 * plan.mostRows);
      size = Math.min(mostBytes, Math.max(4096, Math.ceil((aim * scan.consumed) / numRows)));
      const places = Math.ceil((2.5 * plan.roles.length * numRows * size) / scan.consumed);
      if (!done && places >= LEAST_SCRATCH) plan.scratch ??= addon.newArray(Storage.Int32, places) as Int32Array;
    } else if (!done) {
      const outline = await growOrOutline(window, filled.length, plan.dialect, reading);
      if (outline) {
        const alone = { ...plan, types: dtypes.map(() => STRING.code), mostRows: 1 };
        const [bad] = addon.scanCsv(outline.bytes, alone, outline.final).badRows;
        refuse(outline.tooLarge ? { ...bad, problem: CsvProblem.CellTooLarge } : bad, outline.bytes);
        window.line += linesIn(outline.bytes.toString('latin1', 0, bad.end));
        window.consume(bad.end);
      } else size *= 2;
    }
  }
  free(plan.scratch);
}
