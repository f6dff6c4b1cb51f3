import type * as Flechette from '@uwdata/flechette' with { 'resolution-mode': 'import' };
import { decode } from '../../column/cast';
import type { Data } from '../../column/data';
import { type Frame, mapColumns, sliceRows } from '../../column/frame';
import { missingLike } from '../../column/take';
import { flechette, toArrow } from '../../column/to-arrow';
import { asBuffer } from '../../column/wtf8';
import type { Encoder } from '../batch';
import { describeDtypes, DTYPES_KEY, storable } from '../stored-types';
import { type Block, END_OF_STREAM, footerSize, MAGIC, MessageKind, splitMessages, writeBlocks } from './layout';
import { RecordLayout } from './records';

function encode(frame: Frame, note: string, format: 'stream' | 'file', batches = 1): Buffer {
  const { Column, Table, tableToIPC } = flechette();
  const { schema, children } = toArrow(frame);
  const columns = children.map(
    ({ data, type }: Flechette.Column<unknown>) => new Column(new Array<(typeof data)[0]>(batches).fill(data[0]), type),
  );
  return asBuffer(
    tableToIPC(new Table({ ...schema, metadata: new Map([[DTYPES_KEY, note]]) }, columns), { format }) as Uint8Array,
  );
}

/** The messages that come before the records, and the layout of those, unless there are no columns. */
export function startArrow(
  frame: Frame,
  note: string,
): { head: (Block & { kind: MessageKind; bytes: Buffer })[]; layout: RecordLayout | undefined } {
  const model = sliceRows(frame, 0, 0);
  const stream = encode(
    mapColumns(model, (data) => missingLike(data, 1), 1),
    note,
    'stream',
  );
  const messages = splitMessages(stream).map((block) => ({
    ...block,
    bytes: stream.subarray(block.offset, block.offset + block.metadata + block.body),
  }));
  const records = messages.find(({ kind }) => kind === MessageKind.Records);
  return {
    head: messages.filter((message) => message !== records),
    layout: records && new RecordLayout(records.bytes.subarray(0, records.metadata), model),
  };
}

/** A file cannot replace a dictionary, so categories stay coded only if every frame is known to share them. */
export function arrowEncoder(format: 'stream' | 'file', keepCategories: boolean): Encoder {
  const blocks = { dictionaries: [] as Block[], records: [] as Block[] };
  let model: { empty: Frame; note: string; layout: RecordLayout | undefined } | undefined;
  let size = 0;
  const flatten = (data: Data): Data => (keepCategories ? data : decode(data));
  const place = (list: Block[] | undefined, metadata: number, body: number): void => {
    if (format === 'file') list?.push({ offset: size, metadata, body });
    size += metadata + body;
  };
  return {
    write(given) {
      const frame = storable(mapColumns(given, flatten));
      const chunks: Uint8Array[] = [];
      if (!model) {
        const note = describeDtypes(given);
        const { head, layout } = startArrow(frame, note);
        model = { empty: sliceRows(frame, 0, 0), note, layout };
        if (format === 'file') {
          chunks.push(MAGIC);
          size = MAGIC.length;
        }
        for (const { kind, metadata, body, bytes } of head) {
          place(kind === MessageKind.Dictionary ? blocks.dictionaries : undefined, metadata, body);
          chunks.push(bytes);
        }
      }
      if (!model.layout) return chunks;
      const records = model.layout.encode(frame);
      place(blocks.records, model.layout.metadata.length, records.body);
      return chunks.concat(records.chunks);
    },
    // The footer is that of a file with as many empty batches, with the true places written in.
    finish() {
      if (format === 'stream' || !model) return [END_OF_STREAM];
      const file = encode(model.empty, model.note, 'file', blocks.records.length);
      const tail = file.subarray(file.length - 10 - footerSize(file));
      writeBlocks(tail, 'dictionaries', blocks.dictionaries);
      writeBlocks(tail, 'records', blocks.records);
      return [END_OF_STREAM, tail];
    },
  };
}
