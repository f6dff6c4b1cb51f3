import type { Buffers, Joined, Scalar } from '../../typings/addon';
import { addon, MAX_ROWS } from '../runtime/addon';

/** A native hash table that is built once and probed many times. It lives until it is released, or collected. */
export class KeptTable {
  readonly isUnique: boolean;
  readonly bytes: number;
  #table: number;

  /** A category must come as its bare codes, and be probed with codes. */
  constructor(keys: readonly Buffers[], missingMatches = true) {
    const { table, unique, bytes } = addon.buildLabels(keys, this, missingMatches);
    this.#table = table;
    this.isUnique = unique;
    this.bytes = bytes;
  }

  /** The key's row, -1 if it has none, or -2 if it has several. */
  one(key: readonly Scalar[]): number {
    return addon.findLabel(this.#table, ...key);
  }

  /** For each probe row, the first row with its key, or -1. */
  first(probe: readonly Buffers[]): Int32Array {
    return addon.findLabels(this.#table, probe);
  }

  /** A left join of the probe to the table. Past `maxRows`, only its size. */
  all(probe: readonly Buffers[], maxRows = MAX_ROWS): Joined {
    return addon.findAllLabels(this.#table, probe, maxRows);
  }

  release(): void {
    if (this.#table >= 0) addon.releaseLabels(this.#table);
    this.#table = -1;
  }
}
