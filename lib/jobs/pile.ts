// The rows that a dedupe holds, in the batches that they came in. Only their keys are ever joined, so a row is copied
// only when others beside it are dropped.
import { Keep } from '../../typings/addon';
import { fromArray } from '../column/data';
import { type Frame, selectColumns, takeRows } from '../column/frame';
import { keyBuffers } from '../ops/keys';
import { addon, allocate, free } from '../runtime/addon';
import { comparedKeys, decidingColumns, type DedupePlan } from '../table/dedupe';
import { TABLE_ROW_BYTES } from './budget';
import { bytesOf, concatRows, type Held, holdJoined, holdNew, rowsAt, trimmedRows } from './rows';

/** Picks rows, in order, from a frame of just the deciding columns. A row whose key no other has may be kept unasked. */
export type Pick = (keys: Frame) => Int32Array;

/** Keys up to this size are compared as fast as their hashes. */
const SHORT_KEY_BYTES = 16;

export class Pile {
  readonly parts: Held[] = [];
  weight = 0;
  count = 0;
  /** Whether nearly all rows stayed at the last picking. */
  mostlyDistinct = false;

  constructor(private readonly plan: DedupePlan) {}

  add(held: Held): void {
    this.parts.push(held);
    this.weight += bytesOf(held.rows) + TABLE_ROW_BYTES * held.rows.numRows;
    this.count += held.rows.numRows;
  }

  /** Flags the rows whose key's hash another row has too. */
  #suspects(batches: readonly Frame[]): Uint8Array {
    const hashes = allocate(BigUint64Array, this.count, false);
    let from = 0;
    for (const batch of batches) {
      const own = addon.hashXxh3(keyBuffers(comparedKeys(this.plan, batch)), 0n);
      hashes.set(own, from);
      from += own.length;
      free(own);
    }
    const flags = addon.duplicated([fromArray(hashes)], Keep.None);
    free(hashes);
    return flags;
  }

  /** Flags the rows that are picked. Where long keys rarely repeat, only those that may are joined and compared. */
  #flags(pick: Pick): Uint8Array {
    const flags = allocate(Uint8Array, this.count);
    const batches = this.parts.map(({ rows }) => selectColumns(rows, decidingColumns(this.plan)));
    const long = batches.reduce((total, batch) => total + bytesOf(batch), 0) > SHORT_KEY_BYTES * this.count;
    const suspects = this.mostlyDistinct && long ? this.#suspects(batches) : undefined;
    let from = 0;
    const doubtful = (batch: Frame): Frame =>
      takeRows(batch, suspects && addon.flaggedRows(suspects.subarray(from, (from += batch.numRows)), true));
    const keys = holdNew(() => concatRows(batches.map(doubtful)));
    const picked = pick(keys.rows);
    keys.letGo();
    const lists = suspects
      ? [addon.mapIds(picked, addon.flaggedRows(suspects, true)), addon.flaggedRows(suspects, false)]
      : [picked];
    this.mostlyDistinct = lists.reduce((kept, rows) => kept + addon.setFlags(flags, rows), 0) > 0.875 * this.count;
    free(...lists);
    return flags;
  }

  /** Empties the pile, and gives what is picked from each batch. */
  *picked(pick: Pick): Generator<Held> {
    const flags = this.#flags(pick);
    [this.weight, this.count] = [0, 0];
    let from = 0;
    for (const part of this.parts.splice(0)) {
      const { rows } = part;
      const kept = addon.flaggedRows(flags.subarray(from, (from += rows.numRows)), true);
      const rest = holdNew(() => (kept.length === rows.numRows ? rows : trimmedRows(rowsAt(rows, kept))));
      free(kept);
      part.letGo();
      yield rest;
    }
  }

  /** Keeps what is picked, and joins the remains of batches that have become smaller than `bytes`. */
  compact(pick: Pick, bytes: number): void {
    const small: Held[] = [];
    let size = 0;
    for (const held of this.picked(pick)) {
      small.push(held);
      if ((size += bytesOf(held.rows)) < bytes) continue;
      this.add(holdJoined(small));
      size = 0;
    }
    if (small.length > 0) this.add(holdJoined(small));
  }
}
