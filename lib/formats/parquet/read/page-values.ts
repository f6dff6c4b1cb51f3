// The values of a large page, one at a time, in an encoding that can be cut after any of them.
import { Encoding, Physical } from '../../../../typings/parquet';
import type { Leaf } from '../../../../typings/parquet-read';
import { ByteWriter } from '../../../column/wtf8';
import { allocate } from '../../../runtime/addon';
import { Cursor, Deltas, expect, hybrid } from './cursor';
import type { LargePage } from './large-page';
import { isCoded } from './page';

const WRONG_ENCODING = 'a page has an encoding that its type cannot have';
/** The header of a run that repeats its value once. */
const RUN_OF_ONE = 2;

export interface Values {
  /** Of what `copy` writes, but for the first bytes of a page: the width of codes, or the size of booleans. */
  readonly encoding: Encoding;
  /** How many there are, where the encoding tells. */
  readonly count?: number;
  copy(out: ByteWriter): void;
}

/** A dictionary in the scratch file. */
export interface LargeDictionary {
  readonly count: number;
  copy(code: number, out: ByteWriter): void;
}

/** 0 for booleans and for bytes of any length. */
const widthOf = ({ physical, fixedBytes }: Leaf): number => [0, 4, 8, 12, 4, 8, 0, fixedBytes][physical];

export function putByte(out: ByteWriter, value: number): void {
  out.reserve(1);
  out.bytes[out.size++] = value;
}

export function putUint32(out: ByteWriter, value: number): void {
  out.reserve(4);
  out.size = out.bytes.writeUInt32LE(value, out.size);
}

function startsOf(cursor: Cursor, count: number): Uint32Array {
  const starts = allocate(Uint32Array, count + 1);
  for (let i = 1; i <= count; i++) {
    cursor.skip(cursor.uint32());
    starts[i] = cursor.at;
  }
  return starts;
}

export function largeDictionary(leaf: Leaf, { kept, count }: LargePage): LargeDictionary {
  const cursor = new Cursor(kept);
  const width = widthOf(leaf);
  expect(count * (width || 4) <= kept.size, 'a page ends before its values do');
  const starts = leaf.physical === Physical.ByteArray ? startsOf(new Cursor(kept), count) : undefined;
  const copy = (code: number, out: ByteWriter): void => {
    const from = starts ? starts[code] : code * width;
    const size = starts ? starts[code + 1] - from : width;
    // Writers number the entries as they first meet them, so most codes of a large dictionary come in order.
    if (from === cursor.at) return cursor.copy(size, out);
    out.reserve(size);
    kept.readInto(out.bytes.subarray(out.size, (out.size += size)), from);
  };
  return { count, copy };
}

function coded(cursor: Cursor, dictionary: LargeDictionary | undefined): Values {
  const next = hybrid(cursor, cursor.byte());
  if (!dictionary) {
    const copy = (out: ByteWriter): void => {
      putByte(out, RUN_OF_ONE);
      putUint32(out, next());
    };
    return { encoding: Encoding.RleDictionary, copy };
  }
  const copy = (out: ByteWriter): void => {
    const code = next();
    expect(code < dictionary.count, 'a page has a code that its dictionary lacks');
    dictionary.copy(code, out);
  };
  return { encoding: Encoding.Plain, copy };
}

function booleans(cursor: Cursor, encoding: Encoding): Values {
  expect(encoding === Encoding.Plain || encoding === Encoding.Rle, WRONG_ENCODING);
  const next = encoding === Encoding.Rle ? hybrid(cursor.take(cursor.uint32()), 1) : () => cursor.bits(1);
  const copy = (out: ByteWriter): void => {
    putByte(out, RUN_OF_ONE);
    putByte(out, next());
  };
  return { encoding: Encoding.Rle, copy };
}

function streams(cursor: Cursor, width: number): Values {
  const count = (cursor.end - cursor.at) / width;
  expect(Number.isInteger(count) && count > 0, 'a page ends before its values do');
  const each = Array.from({ length: width }, () => cursor.take(count, Math.ceil((1 << 17) / width)));
  return { encoding: Encoding.Plain, count, copy: (out) => each.forEach((stream) => putByte(out, stream.byte())) };
}

function integers(deltas: Deltas, width: number): Values {
  const copy = (out: ByteWriter): void => {
    putUint32(out, deltas.next());
    if (width === 8) putUint32(out, deltas.high);
  };
  return { encoding: Encoding.Plain, count: deltas.count, copy };
}

/** The two DELTA encodings of bytes. `width` is 0 for bytes of any length. */
function deltaBytes(cursor: Cursor, shared: boolean, width: number, most: number): Values {
  const prefixes = shared ? Deltas.take(cursor, most) : undefined;
  const sizes = Deltas.take(cursor, most);
  const last = new ByteWriter(0);
  const copy = (out: ByteWriter): void => {
    const [prefix, size] = [prefixes?.next() ?? 0, sizes.next()];
    expect(prefix <= last.size, 'a value shares more with the one before than that one has');
    expect(width === 0 || prefix + size === width, 'a value has another length than its column');
    if (width === 0) putUint32(out, (prefix + size) >>> 0);
    if (!shared) return cursor.copy(size, out);
    last.size = prefix;
    cursor.copy(size, last);
    out.reserve(last.size);
    out.size += last.bytes.copy(out.bytes, out.size, 0, last.size);
  };
  return { encoding: Encoding.Plain, count: sizes.count, copy };
}

/** `cursor` is past the page's levels. */
export function openValues(
  leaf: Leaf,
  { encoding, count }: LargePage,
  cursor: Cursor,
  dictionary: LargeDictionary | undefined,
): Values {
  const { physical } = leaf;
  const width = widthOf(leaf);
  if (isCoded({ encoding })) return coded(cursor, dictionary);
  if (physical === Physical.Boolean) return booleans(cursor, encoding);
  if (encoding === Encoding.Plain) {
    const copy = (out: ByteWriter): void => {
      const size = physical === Physical.ByteArray ? cursor.uint32() : width;
      if (physical === Physical.ByteArray) putUint32(out, size);
      cursor.copy(size, out);
    };
    return { encoding, copy };
  }
  if (encoding === Encoding.ByteStreamSplit && width > 0) return streams(cursor, width);
  if (encoding === Encoding.DeltaBinaryPacked && (physical === Physical.Int32 || physical === Physical.Int64))
    return integers(new Deltas(cursor, count), width);
  const shared = encoding === Encoding.DeltaByteArray;
  expect(physical >= Physical.ByteArray && (shared || encoding === Encoding.DeltaLengthByteArray), WRONG_ENCODING);
  return deltaBytes(cursor, shared, width, count);
}
