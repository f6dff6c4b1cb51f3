// Cuts the large pages of a chunk into small ones, which the addon then decodes as it does any other.
import { Codec } from '../../../../typings/codecs';
import { Encoding } from '../../../../typings/parquet';
import type { Leaf } from '../../../../typings/parquet-read';
import { ByteWriter } from '../../../column/wtf8';
import type { Kept } from '../../overflow';
import { Compression } from '../format';
import { Cursor, expect, hybrid, oldLevels, OTHER_COUNT } from './cursor';
import type { LargePage } from './large-page';
import { type LargeDictionary, openValues, putByte, type Values } from './page-values';
import { ENTRY_BYTES, type StoredPage } from './page';

const LEAST_PART = 1 << 13;
/** Before the values of a part, for the bytes that their encoding starts with. */
const LEAD = 4;
/** The longest run whose header is one byte. */
const LONGEST_RUN = 63;

/** Reads levels, and writes them again as runs. */
class Levels {
  readonly #out = new ByteWriter(0);
  #next = (): number => 0;

  constructor(private readonly highest: number) {}

  open(given: Encoding | Kept, body: Cursor, count: number): void {
    if (this.highest === 0) return;
    const width = 32 - Math.clz32(this.highest);
    if (typeof given === 'object') {
      this.#next = hybrid(new Cursor(given), width);
    } else if (given === Encoding.Rle) {
      this.#next = hybrid(body.take(body.uint32()), width);
    } else {
      expect(given === Encoding.BitPacked, 'a page has levels in an encoding that is not known');
      this.#next = oldLevels(body.take(Math.ceil((count * width) / 8)), width);
    }
  }

  /** Returns whether the level is the highest. */
  copy(): boolean {
    if (this.highest === 0) return true;
    const level = this.#next();
    const { bytes, size } = this.#out;
    if (size > 0 && bytes[size - 1] === level && bytes[size - 2] < 2 * LONGEST_RUN) {
      bytes[size - 2] += 2;
    } else {
      putByte(this.#out, 2);
      putByte(this.#out, level);
    }
    return level === this.highest;
  }

  take(): Uint8Array {
    const { bytes, size } = this.#out;
    this.#out.size = 0;
    return bytes.subarray(0, size);
  }
}

export class Cutter {
  /** Entries of the open page that are in no part yet. */
  left = 0;
  readonly #repetitions: Levels;
  readonly #definitions: Levels;
  readonly #out = new ByteWriter(LEAD);
  #openValues!: () => Values;
  /** Not before the first, as a page of nulls may have no bytes for them. */
  #values: Values | undefined;
  #present = 0;

  /** With a `dictionary`, codes become their values. */
  constructor(
    private readonly leaf: Leaf,
    readonly dictionary?: LargeDictionary,
  ) {
    this.#repetitions = new Levels(leaf.maxRepetition);
    this.#definitions = new Levels(leaf.maxDefinition);
  }

  open(page: LargePage): void {
    const body = new Cursor(page.kept);
    this.#repetitions.open(page.repetitions, body, page.count);
    this.#definitions.open(page.definitions, body, page.count);
    this.#openValues = () => openValues(this.leaf, page, body, this.dictionary);
    [this.left, this.#values, this.#present] = [page.count, undefined, 0];
  }

  #body(encoding: Encoding): Uint8Array {
    const { bytes, size } = this.#out;
    if (encoding === Encoding.Plain) return bytes.subarray(LEAD, size);
    if (encoding === Encoding.RleDictionary) return bytes.fill(32, 0, LEAD).subarray(LEAD - 1, size);
    bytes.writeUInt32LE(size - LEAD);
    return bytes.subarray(0, size);
  }

  /** A page of about `wanted` decoded bytes, which is valid until the next. */
  next(wanted: number): StoredPage {
    const out = this.#out;
    const most = Math.max(wanted, LEAST_PART);
    let count = 0;
    for (out.size = LEAD; count < this.left && out.size + ENTRY_BYTES * count < most; count++) {
      this.#repetitions.copy();
      if (!this.#definitions.copy()) continue;
      (this.#values ??= this.#openValues()).copy(out);
      this.#present++;
    }
    this.left -= count;
    expect(this.left > 0 || (this.#values?.count ?? this.#present) === this.#present, OTHER_COUNT);
    const encoding = this.#values?.encoding ?? Encoding.Plain;
    const body = this.#body(encoding);
    return {
      ...{ isDictionary: false, isPart: true, compression: Compression.None, codec: Codec.None },
      ...{ body, size: body.length, count, encoding },
      repetitions: this.#repetitions.take(),
      definitions: this.#definitions.take(),
    };
  }
}
