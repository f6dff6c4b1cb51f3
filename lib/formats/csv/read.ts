import { CsvProblem, CsvRole } from '../../../typings/csv';
import { plain } from '../../column/data';
import { STRING } from '../../column/dtype';
import { handOver } from '../../column/lending';
import { count } from '../../messages';
import { addon } from '../../runtime/addon';
import type { Batch, Reading } from '../batch';
import type { TextWindow } from '../decode';
import { BATCH_BYTES, BATCH_ROWS } from '../limits';
import { readHeader } from './header';
import { csvError } from './problems';

/** With one column an empty line is a missing cell, but not at the end of the file. So those wait for what follows. */
function withoutEmptyTail(bytes: Buffer): Buffer {
  return bytes.subarray(0, bytes.findLastIndex((byte) => byte !== 10 && byte !== 13) + 1);
}

export async function* readCsv(window: TextWindow, reading: Reading, _likely: (name: string) => unknown): AsyncGenerator<Batch> {
  const header = await readHeader(window, reading);
  const wanted = new Set(reading.pick(header.names));
  const names = header.names.filter((name) => wanted.has(name));
  const roles = new Uint8Array(header.names.length + header.spare).fill(CsvRole.MustBeEmpty);
  header.names.forEach((name, i) => (roles[i] = wanted.has(name) ? CsvRole.Keep : CsvRole.Skip));
  const delimiter = String.fromCharCode(header.dialect.delimiter);
  let [batches, blankRows, shortRows] = [0, 0, 0];
  for (let final = false, size = BATCH_BYTES / 8; !final;) {
    const all = reading.schemaOnly ? Buffer.alloc(0) : (await window.fill(size)).subarray(0, size);
    final = (window.ended && window.bytes.length <= size) || reading.schemaOnly;
    const bytes = roles.length === 1 && !header.dialect.keepBlankRows ? withoutEmptyTail(all) : all;
    const scan = addon.scanCsv(bytes, header.dialect, roles, final);
    const { line } = window;
    if (scan.problem !== CsvProblem.None)
      throw csvError(scan.problem, reading.name, line + scan.problemLine, scan.problemCells, header.names.length);
    window.consume(scan.consumed);
    window.line += scan.lines;
    blankRows +=
      scan.blankRows +
      (final
        ? (all
            .toString('latin1', bytes.length)
            .match(/\r\n?|\n/g)
            ?.slice(bytes.length > 0 ? 1 : 0).length ?? 0)
        : 0);
    shortRows += scan.shortRows;
    const numRows = scan.rowLines.length;
    if (numRows > 0 || (final && batches === 0)) {
      batches++;
      const columns = scan.columns.map((buffers) => plain(STRING, numRows, buffers));
      yield { frame: handOver({ names, columns, numRows }), lineOf: (row) => line + scan.rowLines[row], delimiter };
    }
    if (scan.consumed > 0) {
      size = Math.min(BATCH_BYTES, Math.ceil((BATCH_ROWS * scan.consumed) / numRows));
    } else if (!final) {
      await window.fillMore(reading.name, line);
      size = window.bytes.length;
    }
  }
  if (blankRows > 0) reading.notice(`skipped ${count(blankRows, 'blank row')}`);
  if (shortRows > 0) reading.notice(`${count(shortRows, 'row')} had too few cells; the rest are missing`);
}
