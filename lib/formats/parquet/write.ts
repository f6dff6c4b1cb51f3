import * as zlib from 'node:zlib';
import type { SchemaElement } from 'hyparquet-writer' with { 'resolution-mode': 'import' };
import { Storage } from '../../../typings/addon';
import { cast, decode } from '../../column/cast';
import type { Data } from '../../column/data';
import { DATETIME_MS, type DType, INT, INT32, INT64, isDecimal, isInteger } from '../../column/dtype';
import type { Frame } from '../../column/frame';
import { toValues } from '../../column/to-values';
import { encodeText } from '../../column/wtf8';
import { inColumn } from '../../messages';
import type { Encoder } from '../batch';
import type { WriteSettings } from '../options';
import { describeDtypes, DTYPES_KEY, storable } from '../stored-types';

type Layout = Omit<SchemaElement, 'name'>;

function integerLayout({ name }: DType): Layout {
  const [isSigned, bitWidth] = [!name.startsWith('u'), Number(/\d+/.exec(name)?.[0] ?? 64)];
  // No logical type: the library writes its bit width as an i32 where the format has an i8, and DuckDB refuses that.
  return {
    type: bitWidth === 64 ? 'INT64' : 'INT32',
    converted_type: `${isSigned ? '' : 'U'}INT_${bitWidth}` as 'INT_8',
  };
}

function layoutOf(dtype: DType): Layout {
  const { precision, scale } = dtype;
  if (isInteger(dtype)) return integerLayout(dtype);
  switch (dtype.storage) {
    case Storage.Float32:
      return { type: 'FLOAT' };
    case Storage.Float64:
      return { type: 'DOUBLE' };
    case Storage.Bool:
      return { type: 'BOOLEAN' };
    case Storage.Date:
      return { type: 'INT32', converted_type: 'DATE', logical_type: { type: 'DATE' } };
    case Storage.Datetime:
      return {
        type: 'INT64',
        logical_type: {
          type: 'TIMESTAMP',
          isAdjustedToUTC: true,
          unit: scale === 9 ? 'NANOS' : scale === 6 ? 'MICROS' : 'MILLIS',
        },
      };
    case Storage.Timedelta:
      return { type: 'INT64' };
    case Storage.Decimal: {
      const physical: Layout = precision <= 18 ? { type: 'INT64' } : { type: 'FIXED_LEN_BYTE_ARRAY', type_length: 16 };
      return {
        ...physical,
        converted_type: 'DECIMAL',
        precision,
        scale,
        logical_type: { type: 'DECIMAL', precision, scale },
      };
    }
    case Storage.Binary:
      return { type: 'BYTE_ARRAY' };
    default:
      return { type: 'BYTE_ARRAY', converted_type: 'UTF8', logical_type: { type: 'STRING' } };
  }
}

function physicalValues(data: Data): unknown[] {
  const { dtype } = data;
  if (isDecimal(dtype)) return toValues(data).map((text) => text && BigInt((text as string).replace('.', '')));
  if (dtype.storage === Storage.Date) return toValues(cast(data, INT32));
  if (dtype.storage === Storage.Datetime)
    return toValues(cast(dtype.scale === 0 ? cast(data, DATETIME_MS) : data, INT64));
  if (dtype.kind !== 'string') return toValues(dtype === INT ? cast(data, INT64) : data);
  // The library's encoder would replace a lone surrogate.
  return toValues(data).map((text) =>
    text !== null && /\p{Surrogate}/u.test(text as string) ? encodeText(text as string) : text,
  );
}

/** Node has zstd from version 22.15. */
async function zstd(): Promise<(bytes: Uint8Array) => Uint8Array> {
  const { zstdCompressSync } = zlib as { zstdCompressSync?: (bytes: Uint8Array) => Uint8Array };
  if (zstdCompressSync) return (bytes) => zstdCompressSync(bytes);
  const wasm = require('@bokuweb/zstd-wasm') as typeof import('@bokuweb/zstd-wasm');
  await (zstdReady ??= wasm.init());
  return (bytes) => wasm.compress(bytes, 3);
}

let zstdReady: Promise<void> | undefined;

const CODECS = { none: 'UNCOMPRESSED', gzip: 'GZIP', snappy: 'SNAPPY', zstd: 'ZSTD' } as const;

export async function parquetEncoder(compression: WriteSettings['compression'] = 'snappy'): Promise<Encoder> {
  const { ByteWriter, ParquetWriter } = await import('hyparquet-writer');
  const compressors = {
    GZIP: (bytes: Uint8Array) => zlib.gzipSync(bytes),
    ...(compression === 'zstd' && { ZSTD: await zstd() }),
  };
  const writer = new ByteWriter();
  let file: InstanceType<typeof ParquetWriter> | undefined;
  // `offset` goes on counting the file's bytes, while `index` starts the buffer over.
  const drain = (): Uint8Array[] => {
    const bytes = new Uint8Array(writer.buffer.slice(0, writer.index));
    writer.index = 0;
    return [bytes];
  };
  const start = (frame: Frame): InstanceType<typeof ParquetWriter> => {
    if (frame.names.length === 0) throw new RangeError('Parquet needs at least one column');
    const fields = frame.names.map((name, i): SchemaElement => ({
      name,
      repetition_type: 'OPTIONAL',
      ...layoutOf(frame.columns[i].dtype),
    }));
    const schema = [{ name: 'schema', num_children: fields.length }, ...fields];
    return new ParquetWriter({
      writer,
      schema,
      codec: CODECS[compression],
      compressors,
      kvMetadata: [{ key: DTYPES_KEY, value: describeDtypes(frame) }],
    });
  };
  return {
    write(frame) {
      file ??= start(frame);
      const { names, columns } = storable(frame);
      const columnData = names.map((name, i) => ({
        name,
        data: inColumn(name, () => physicalValues(decode(columns[i]))),
      }));
      void file.write({ columnData, rowGroupSize: 1 << 17 });
      return drain();
    },
    finish() {
      void file?.finish();
      return drain();
    },
  };
}
