// Gives each new row of a diff its previous row.
import { Keep } from '../../typings/addon';
import { decode } from '../column/take';
import { MergeError } from '../errors';
import { requireUnique } from '../ops/duplicates';
import { KeptTable } from '../ops/kept-table';
import { keyBuffers, type KeyColumns, showKey } from '../ops/keys';
import { addon, allocate, free } from '../runtime/addon';

export const NEW_REPEATS = 'the new table repeats keys';
export const OLD_REPEATS = 'the previous table repeats keys';

/** What a repeated key means. With `count`, each previous row stands for one new one. */
export type Repeats = 'error' | 'first' | 'last' | 'count';

export class Partners {
  readonly #table: KeptTable;
  /** 1 for each previous row that has been claimed, or that does not count. */
  readonly #met: Uint8Array;
  /** For `last`: by a key's first row, its last. */
  readonly #lasts: Int32Array | undefined;
  /** For `count`: each row's first equal, and by that row how many are still unclaimed. */
  readonly #counted: { leaders: Int32Array; stock: Int32Array } | undefined;

  /** Takes the previous rows' keys. */
  constructor(keys: KeyColumns, repeats: Repeats) {
    const buffers = keyBuffers({ ...keys, columns: keys.columns.map(decode) });
    const table = (this.#table = new KeptTable(buffers));
    const { numRows } = keys;
    if (repeats === 'error' && !table.isUnique) {
      table.release();
      requireUnique(keys, OLD_REPEATS);
    }
    const drops = !table.isUnique && repeats !== 'count';
    this.#met = drops
      ? addon.duplicated(buffers, repeats === 'last' ? Keep.Last : Keep.First)
      : allocate(Uint8Array, numRows);
    if (drops && repeats === 'last') this.#lasts = addon.locateIds(table.first(buffers), numRows);
    if (repeats !== 'count') return;
    const leaders = table.isUnique ? addon.countUp(0, numRows) : table.first(buffers);
    this.#counted = { leaders, stock: addon.countIds(leaders, numRows) };
  }

  /** For each of the next new rows, its previous row or -1. Unless they are counted, two that claim one are an error. */
  claim(keys: KeyColumns): Int32Array {
    const firsts = this.#table.first(keyBuffers(keys));
    let partners = this.#lasts ? addon.mapIds(firsts, this.#lasts) : firsts;
    if (this.#counted) partners = addon.drawIds(this.#counted.stock, firsts, false);
    if (partners !== firsts) free(firsts);
    const repeat = this.#counted ? -1 : addon.claimRows(this.#met, partners);
    if (repeat >= 0)
      throw new MergeError(`${NEW_REPEATS}: ${showKey(keys, repeat)}; drop the duplicates first, or add a key column`);
    return partners;
  }

  /** Once all new rows are in: the previous rows that none claimed. Of equal ones, those are the last. */
  unclaimed(): Int32Array {
    if (!this.#counted) return addon.flaggedRows(this.#met, false);
    return addon.flaggedRows(addon.flagPresent(addon.drawIds(this.#counted.stock, this.#counted.leaders, true)), true);
  }

  /** Frees the hash table, which only `claim` needs. */
  release(): void {
    this.#table.release();
  }
}
