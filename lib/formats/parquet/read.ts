import { makeFrame } from '../../column/frame';
import { asBuffer, decodeText } from '../../column/wtf8';
import { InputError } from '../../errors';
import type { Batch, Reading } from '../batch';
import { parseJson } from '../json/text';
import type { RandomAccess } from '../../storage/source';
import { dtypeRestorer, DTYPES_KEY } from '../stored-types';
import { toColumn, unconverted } from './values';

const text = (bytes: Uint8Array | undefined): string | undefined =>
  bytes && decodeText(asBuffer(bytes), 0, bytes.length);

const PARSERS = {
  stringFromBytes: text,
  jsonFromBytes: (bytes: Uint8Array | undefined): unknown => bytes && parseJson(text(bytes) ?? ''),
  timestampFromNanoseconds: (nanos: bigint): bigint => nanos,
};

/** One batch for each row group. */
export async function* readParquet(bytes: RandomAccess, reading: Reading): AsyncGenerator<Batch> {
  const [parquet, { compressors }] = await Promise.all([import('hyparquet'), import('hyparquet-compressors')]);
  if (bytes.size < 12 || asBuffer(await bytes.read(bytes.size - 4, bytes.size)).toString() !== 'PAR1') {
    throw new InputError(
      'the file is cut off or is not Parquet, as it does not end with a Parquet footer',
      reading.name,
    );
  }
  const file = {
    byteLength: bytes.size,
    slice: async (from: number, to = bytes.size) => (await bytes.read(from, Math.min(to, bytes.size))).buffer,
  };
  const stored = await parquet.parquetMetadataAsync(file);
  const all = parquet.parquetSchema(stored).children;
  const wanted = new Set(reading.pick(all.map(({ element }) => element.name)));
  const nodes = all.filter(({ element }) => wanted.has(element.name));
  const names = nodes.map(({ element }) => element.name);
  const metadata = { ...stored, schema: stored.schema.map(unconverted) };
  const restore = dtypeRestorer(stored.key_value_metadata?.find(({ key }) => key === DTYPES_KEY)?.value);
  const sizes = reading.schemaOnly
    ? []
    : stored.row_groups.map((group) => Number(group.num_rows)).filter((size) => size > 0);
  let rowStart = 0;
  for (const size of sizes.length > 0 ? sizes : [0]) {
    const columns = [];
    // One column at a time, as its values take many times their stored size until they are converted.
    for (const node of nodes) {
      const chunks: ArrayLike<unknown>[] = [];
      const range = { columns: [node.element.name], rowStart, rowEnd: rowStart + size };
      if (size > 0)
        await parquet.parquetRead({
          file,
          metadata,
          ...range,
          compressors,
          utf8: false,
          parsers: PARSERS,
          onChunk: ({ columnData }) => void chunks.push(columnData),
        });
      columns.push(
        toColumn(
          node,
          ([] as unknown[]).concat(
            ...chunks.map((chunk) => (Array.isArray(chunk) ? (chunk as unknown[]) : Array.from(chunk))),
          ),
        ),
      );
    }
    yield { frame: restore(makeFrame(names, columns, size)) };
    rowStart += size;
  }
}
