import type * as Flechette from '@uwdata/flechette' with { 'resolution-mode': 'import' };
import { decode } from '../../column/cast';
import type { Data } from '../../column/data';
import { type Frame, mapColumns, sliceRows } from '../../column/frame';
import { flechette, toArrow } from '../../column/to-arrow';
import { asBuffer } from '../../column/wtf8';
import type { Encoder } from '../batch';
import { describeDtypes, DTYPES_KEY, storable } from '../stored-types';
import { type Block, END_OF_STREAM, footerSize, MAGIC, MessageKind, splitMessages, writeBlocks } from './layout';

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

/** A file cannot replace a dictionary, so categories stay coded only if every frame is known to share them. */
export function arrowEncoder(format: 'stream' | 'file', keepCategories: boolean): Encoder {
  const blocks = { dictionaries: [] as Block[], records: [] as Block[] };
  let model: { empty: Frame; note: string } | undefined;
  let size = 0;
  const flatten = (data: Data): Data => (keepCategories ? data : decode(data));
  return {
    write(given) {
      const frame = storable(mapColumns(given, flatten));
      const first = !model;
      model ??= { empty: sliceRows(frame, 0, 0), note: describeDtypes(given) };
      const stream = encode(frame, model.note, 'stream');
      const chunks: Uint8Array[] = first && format === 'file' ? [MAGIC] : [];
      size += chunks[0]?.length ?? 0;
      for (const { kind, offset, metadata, body } of splitMessages(stream)) {
        if (!first && kind !== MessageKind.Records) continue;
        if (kind !== MessageKind.Schema && format === 'file')
          blocks[kind === MessageKind.Records ? 'records' : 'dictionaries'].push({ offset: size, metadata, body });
        chunks.push(stream.subarray(offset, offset + metadata + body));
        size += metadata + body;
      }
      return chunks;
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
