// Fresh memory costs more than parsing does. So a file that is read whole is scanned into one array for each column,
// sized by a guess, and its batches need no joining.
import { type NewBuffers, Storage, type TypedArray } from '../../../typings/addon';
import type { CsvRoom } from '../../../typings/csv';
import { bitsOf, buffersOf, type Data, plain } from '../../column/data';
import { DATE, type DType, FLOAT64, STRING, UINT64 } from '../../column/dtype';
import { addon } from '../../runtime/addon';

/** Smaller files gain nothing, and larger guesses could pass the limits of a column. */
const [LEAST_BYTES, MOST_BYTES] = [1 << 23, 1 << 30];
const MARGIN = 1.15;

const slabs = new WeakMap<ArrayBufferLike, Slab>();

export class Slab {
  readonly #values: TypedArray;
  readonly #offsets: Int32Array | undefined;
  /** The rows of the first batch, which came before the dtype was known and are copied in last. */
  readonly #lead: number;
  #rows: number;

  private constructor(
    readonly dtype: DType,
    first: Data,
    batches: number,
  ) {
    const rows = Math.ceil(first.length * batches);
    this.#rows = this.#lead = first.length;
    if (dtype === STRING) {
      const { values, offsets } = buffersOf(first);
      this.#values = addon.newArray(Storage.Uint8, Math.ceil(values.length * batches) + 1024);
      this.#offsets = addon.newArray(Storage.Int32, rows + 1) as Int32Array;
      this.#offsets.set(offsets as Int32Array);
    } else {
      this.#values = addon.newArray(
        dtype === DATE ? Storage.Int32 : dtype === FLOAT64 ? Storage.Float64 : Storage.Int64,
        rows,
      );
    }
    slabs.set(this.#values.buffer, this);
  }

  /** `first` is a column of the first batch, which took `scanned` of the text's `size` bytes. */
  static after(first: Data, dtype: DType, scanned: number, size: number): Slab | undefined {
    if (size < LEAST_BYTES || size > MOST_BYTES || first.length < 1000 || first.dtype !== STRING || dtype === UINT64)
      return undefined;
    return new Slab(dtype, first, (MARGIN * size) / scanned);
  }

  get room(): CsvRoom {
    const offsets = this.#offsets?.subarray(this.#rows);
    return { values: offsets ? this.#values : this.#values.subarray(this.#rows), offsets };
  }

  #view(from: number, to: number, validity: Uint8Array | undefined): Data {
    const offsets = this.#offsets?.subarray(from, to + 1);
    const values = offsets ? this.#values.subarray(0, offsets[to - from]) : this.#values.subarray(from, to);
    return plain(this.dtype, to - from, { values, offsets, validity });
  }

  /** The rows that the scanner has just put in the room. */
  take(rows: number, { validity }: Partial<NewBuffers>): Data {
    return this.#view(this.#rows, (this.#rows += rows), validity);
  }

  /** The batches of a column as one, if all but the first are still as the scanner left them in a slab. */
  static join(parts: readonly Data[]): Data | undefined {
    const [first, ...rest] = parts;
    const slabOf = (data: Data | undefined): Slab | undefined =>
      data?.buffers && !data.categories ? slabs.get(data.buffers.values.buffer) : undefined;
    const slab = slabOf(rest[0]);
    if (!slab || first.length !== slab.#lead || first.categories || parts.some(({ dtype }) => dtype !== slab.dtype))
      return undefined;
    const rows = parts.reduce((total, { length }) => total + length, 0);
    const { values } = buffersOf(first);
    if (rows !== slab.#rows || rest.some((part) => slabOf(part) !== slab)) return undefined;
    if (slab.#offsets && slab.#offsets[slab.#lead] !== values.length) return undefined;
    // A guess that was far too large would be kept alive with the column.
    const used = slab.#offsets
      ? Math.min(slab.#offsets[rows] / slab.#values.length, rows / slab.#offsets.length)
      : rows / slab.#values.length;
    if (used < 0.6) return undefined;
    (slab.#values as Uint8Array).set(values as Uint8Array);
    const bits = parts.some((part) => buffersOf(part).validity)
      ? addon.concat(parts.map((part) => bitsOf(buffersOf(part).validity, part.length)))
      : undefined;
    return slab.#view(0, rows, bits?.values as Uint8Array | undefined);
  }
}
