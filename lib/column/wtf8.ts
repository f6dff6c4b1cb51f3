// WTF-8 is UTF-8 in which a lone surrogate takes three bytes like any other code point, so every string survives.
import { Storage } from '../../typings/addon';
import { LimitError } from '../errors';
import { addon, allocate, MAX_ROWS } from '../runtime/addon';

export function asBuffer(bytes: Uint8Array): Buffer {
  return Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
}

/** A run of bytes that grows, up to what 32-bit offsets can address. */
export class ByteWriter {
  bytes: Buffer;
  size = 0;

  constructor(capacity: number) {
    const size = Math.min(capacity, MAX_ROWS);
    // The addon asks for huge pages.
    this.bytes = asBuffer(
      size < 1 << 22 ? allocate(Uint8Array, size) : (addon.newArray(Storage.Uint8, size) as Uint8Array),
    );
  }

  reserve(more: number): void {
    const needed = this.size + more;
    if (needed <= this.bytes.length) return;
    if (needed > MAX_ROWS) throw new LimitError('a column holds at most 2 GiB of text; work in batches');
    const larger = new ByteWriter(Math.max(needed, 2 * this.bytes.length)).bytes;
    this.bytes.copy(larger, 0, 0, this.size);
    this.bytes = larger;
  }

  /** Needs room for three bytes for each UTF-16 unit. */
  writeText(text: string, from = 0, to = text.length): void {
    const { bytes } = this;
    let at = this.size;
    for (let i = from; i < to; i++) {
      let point = text.charCodeAt(i);
      if (point < 0x80) {
        bytes[at++] = point;
        continue;
      }
      if (point < 0x800) {
        bytes[at++] = 0xc0 | (point >> 6);
      } else {
        if (point >> 10 === 0x36 && i + 1 < to && text.charCodeAt(i + 1) >> 10 === 0x37) {
          point = 0x10000 + ((point & 0x3ff) << 10) + (text.charCodeAt(++i) & 0x3ff);
          bytes[at++] = 0xf0 | (point >> 18);
          bytes[at++] = 0x80 | ((point >> 12) & 63);
        } else {
          bytes[at++] = 0xe0 | (point >> 12);
        }
        bytes[at++] = 0x80 | ((point >> 6) & 63);
      }
      bytes[at++] = 0x80 | (point & 63);
    }
    this.size = at;
  }

  /** What was written. It is copied only if much of the room went unused. */
  finish(): Uint8Array {
    const written = new Uint8Array(this.bytes.buffer, 0, this.size);
    return this.bytes.length > 1.25 * this.size + 1024 ? written.slice() : written;
  }
}

export function encodeText(text: string): Uint8Array {
  const writer = new ByteWriter(3 * text.length);
  writer.writeText(text);
  return writer.finish();
}

export function decodeText(bytes: Buffer, from: number, to: number): string {
  const text = bytes.toString('utf8', from, to);
  if (!text.includes('\ufffd')) return text;
  let result = '';
  let start = from;
  for (let at = from; at + 2 < to; at++) {
    if (bytes[at] !== 0xed || bytes[at + 1] < 0xa0) continue;
    result +=
      bytes.toString('utf8', start, at) +
      String.fromCharCode(0xd000 | ((bytes[at + 1] & 63) << 6) | (bytes[at + 2] & 63));
    start = at + 3;
  }
  return result + bytes.toString('utf8', start, to);
}

/** For bytes that the addon hands over as a Latin-1 string. */
export function decodeLatin1Bytes(bytes: string): string {
  return /[\x80-\xff]/.test(bytes) ? decodeText(Buffer.from(bytes, 'latin1'), 0, bytes.length) : bytes;
}

/** JavaScript's own order is by UTF-16 unit, which puts emoji before U+FFFF. */
export function compareCodePoints(a: string, b: string): number {
  for (let i = 0; ; i++) {
    const x = a.codePointAt(i) ?? -1;
    const y = b.codePointAt(i) ?? -1;
    if (x !== y || x < 0) return x - y;
  }
}
