// Record batches of one schema, without the two copies that flechette makes of each. Only the numbers in their
// metadata differ, so flechette writes it once and they are filled in.
import { buffersOf, type Data, like } from '../../column/data';
import type { Frame } from '../../column/frame';
import { arrowBuffers } from '../../column/to-arrow';
import { asBuffer } from '../../column/wtf8';
import { ARRAY_TYPES, storageOf } from '../../runtime/addon';
import { type RecordPlaces, recordPlaces } from './layout';

const PADDING = new Uint8Array(8);

export class RecordLayout {
  readonly #places: RecordPlaces;

  /** `metadata` is that of a batch with rows, so that no number is left out. `model` has the columns. */
  constructor(
    readonly metadata: Buffer,
    private readonly model: Frame,
  ) {
    this.#places = recordPlaces(metadata);
  }

  /** The chunks of one message, most of which are the frame's own memory. */
  encode({ columns, numRows }: Frame): { chunks: Uint8Array[]; body: number } {
    const metadata = Buffer.from(this.metadata);
    const set = (at: number, number: number): number => metadata.writeUIntLE(number, at, 6) + 2;
    const chunks: Uint8Array[] = [metadata];
    let { nodes, buffers } = this.#places;
    let body = 0;
    for (const data of columns) {
      const { nullCount, validity, offsets, values } = arrowBuffers(data);
      nodes = set(set(nodes, numRows), nullCount);
      for (const { buffer, byteOffset, byteLength } of offsets ? [validity, offsets, values] : [validity, values]) {
        buffers = set(set(buffers, body), byteLength);
        if (byteLength > 0) chunks.push(new Uint8Array(buffer, byteOffset, byteLength));
        if (byteLength % 8 > 0) chunks.push(PADDING.subarray(byteLength % 8));
        body += Math.ceil(byteLength / 8) * 8;
      }
    }
    if (this.#places.rows) set(this.#places.rows, numRows);
    if (this.#places.body) set(this.#places.body, body);
    return { chunks, body };
  }

  /** Views of a message that `encode` made. Nothing is checked, so it is not for users' files. */
  decode(message: Uint8Array<ArrayBuffer>): Frame {
    const bytes = asBuffer(message);
    const numRows = bytes.readUIntLE(this.#places.rows, 6);
    let at = this.#places.buffers;
    const next = <T>(Type: {
      new (buffer: ArrayBuffer, offset: number, length: number): T;
      BYTES_PER_ELEMENT: number;
    }): T => {
      const [offset, size] = [bytes.readUIntLE(at, 6), bytes.readUIntLE(at + 8, 6)];
      at += 16;
      return new Type(
        message.buffer,
        message.byteOffset + this.metadata.length + offset,
        size / Type.BYTES_PER_ELEMENT,
      );
    };
    const columns = this.model.columns.map((data): Data => {
      const model = buffersOf(data);
      const validity = next(Uint8Array);
      const offsets = model.offsets && next(Int32Array);
      const values = next(ARRAY_TYPES[storageOf(model.values)]);
      return like(data, numRows, { values, offsets, validity: validity.length > 0 ? validity : undefined });
    });
    return { names: this.model.names, columns, numRows };
  }
}
