// JSON carries the two columns of `withRowHash` as text. Read back from such a file, they get their types again.
import { decode, tryCast } from '../column/cast';
import { buffersOf, type Data } from '../column/data';
import { ANY, DATETIMES, type DType, INT64, STRING, UINT64 } from '../column/dtype';
import type { Frame } from '../column/frame';
import { printedCells } from '../formats/cell-text';
import { HASH_COLUMN, TIME_COLUMN } from '../table/row-hash';
import type { ScalarType } from './scalars';

const HEX_DIGITS = 16;

const spells = (text: Data, dtype: DType): boolean => tryCast(text, dtype).failedRow < 0;

function textBytes(text: Data): number {
  const { offsets = [] } = buffersOf(text);
  return offsets[text.length] - offsets[0];
}

export class Stamps {
  #times = true;
  #signed = true;
  #unsigned = true;
  /** A hash in hex may happen to have no letter. */
  #mayBeHex = true;
  #rows = 0;

  add({ names, columns: [hashes, times], numRows }: Frame): void {
    if (numRows === 0) return;
    this.#rows += numRows;
    this.#times &&= names[0] === HASH_COLUMN && names[1] === TIME_COLUMN && times.dtype === STRING;
    if (!this.#times) return;
    // As `toISOString` writes them.
    this.#times = textBytes(decode(times)) === 24 * numRows && spells(decode(times), DATETIMES[2]);
    // A hash that a double holds is written as a number, among the others' text.
    const text =
      hashes.dtype === ANY ? printedCells(hashes, true) : hashes.dtype === STRING ? decode(hashes) : undefined;
    this.#signed &&= text !== undefined && spells(text, INT64);
    this.#unsigned &&= text !== undefined && spells(text, UINT64);
    this.#mayBeHex &&= hashes.dtype === STRING && textBytes(text as Data) === HEX_DIGITS * numRows;
  }

  typeOf(path: string): ScalarType | undefined {
    if (!this.#times || this.#rows === 0) return undefined;
    if (path === TIME_COLUMN) return 'TIMESTAMP';
    if (path !== HASH_COLUMN || this.#mayBeHex) return undefined;
    return this.#signed ? 'INTEGER' : this.#unsigned ? 'NUMERIC' : undefined;
  }
}
