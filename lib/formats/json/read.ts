import { JsonPlace } from '../../../typings/json';
import { plain } from '../../column/data';
import { STRING } from '../../column/dtype';
import { decodeLatin1Bytes } from '../../column/wtf8';
import { InputError } from '../../errors';
import { addon } from '../../runtime/addon';
import type { Batch, Reading } from '../batch';
import type { TextWindow } from '../decode';
import { BATCH_BYTES, MAX_COLUMNS } from '../limits';

export interface JsonPlan {
  /** With `evidence`, batches have no rows. With `values`, a column of integers may come as such, and not as text. */
  readonly want: 'evidence' | 'values' | 'text';
  /** The columns that each batch will be given. */
  readonly known: Iterable<string>;
}

/** Reads JSON Lines and JSON arrays alike. A batch has only the columns that its own records name. */
export async function* readJson(window: TextWindow, { name }: Reading, plan?: JsonPlan): AsyncGenerator<Batch> {
  void plan;
  let place = JsonPlace.Outside;
  for (let done = false, batches = 0; !done;) {
    const bytes = await window.fill(BATCH_BYTES);
    const scan = addon.scanJson(bytes, place, window.ended, MAX_COLUMNS);
    const { line } = window;
    if (scan.problem) throw new InputError(scan.problem, name, line + scan.problemLine);
    window.consume(scan.consumed);
    window.line += scan.lines;
    place = scan.place;
    done = window.ended && scan.consumed === bytes.length;
    const numRows = scan.rowLines.length;
    if (numRows > 0 || (done && batches === 0)) {
      batches++;
      const frame = {
        names: scan.columns.map((column) => decodeLatin1Bytes(column.name)),
        columns: scan.columns.map(({ text }) => plain(STRING, numRows, text)),
        numRows,
      };
      yield { frame, lineOf: (row) => line + scan.rowLines[row], json: scan.columns };
    }
    if (scan.consumed === 0 && !done) await window.fillMore(name, line);
  }
}
