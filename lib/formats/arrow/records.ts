// What spill.ts stores, until it packs its frames itself.
import { deserialize, serialize } from 'node:v8';
import type { TypedArray } from '../../../typings/addon';
import type { Frame } from '../../column/frame';
import { packData, type PackedData, unpackData } from '../../column/pack';
import { trimmed } from '../../column/take';

export class RecordLayout {
  readonly metadata = new Uint8Array();

  encode(frame: Frame): { chunks: Uint8Array[]; body: number } {
    const bytes = serialize({
      ...frame,
      columns: frame.columns.map((data) => packData(trimmed(data), (array) => array)),
    });
    return { chunks: [bytes], body: bytes.length };
  }

  decode(message: Uint8Array): Frame {
    const frame = deserialize(message) as Omit<Frame, 'columns'> & { columns: PackedData[] };
    return { ...frame, columns: frame.columns.map((data) => unpackData(data, (array: TypedArray) => array)) };
  }
}

export function startArrow(..._: [Frame, string]): { head: { bytes: Uint8Array }[]; layout: RecordLayout | undefined } {
  return { head: [{ bytes: new Uint8Array() }], layout: new RecordLayout() };
}
