import { cast } from '../column/cast';
import { type Data, isAllMissing } from '../column/data';
import { type Frame, mapColumns, selectColumns, sliceRows } from '../column/frame';
import { missingLike } from '../column/take';
import { showSome } from '../messages';
import type { Encoder } from './batch';
import { csvEncoder } from './csv/write';
import { jsonArrayEncoder, jsonLinesEncoder } from './json/write';
import { type Format, formatOfName, type WriteSettings } from './options';

export interface OutputPlan {
  readonly format: Format;
  /** Whether the encoder's bytes are to be gzipped. */
  readonly gzip: boolean;
  /** Whether the file stores dtypes, and batches. */
  readonly typed: boolean;
  /** `oneTable` says that all frames are slices of one. */
  makeEncoder(oneTable?: boolean): Promise<Encoder>;
}

/** Text has no dtypes, so there only the names must agree. */
export function conform(frame: Frame, model: Frame, typed: boolean): Frame {
  if (
    frame.names.length !== model.names.length ||
    !frame.names.every((name, i) => name === model.names[i] || model.names.includes(name))
  ) {
    throw new RangeError(
      `every batch needs the columns of the first, ${showSome(model.names)}, but one has ${showSome(frame.names)}`,
    );
  }
  let place = 0;
  return mapColumns(selectColumns(frame, model.names), (data): Data => {
    const first = model.columns[place++];
    if (!typed || data.dtype === first.dtype) return data;
    if (isAllMissing(data)) return missingLike(first, data.length);
    if (data.dtype.kind === first.dtype.kind || first.dtype.kind === 'any') return cast(data, first.dtype);
    throw new TypeError(
      `the first batch has ${first.dtype.name}, but a later one ${data.dtype.name}; cast them to one dtype`,
    );
  });
}

function conforming(encoder: Encoder, typed: boolean): Encoder {
  let model: Frame | undefined;
  return {
    write(frame) {
      model ??= sliceRows(frame, 0, 0);
      return encoder.write(conform(frame, model, typed));
    },
    finish: () => encoder.finish(),
  };
}

/** Settles the format from the options and the file's name, if there is one. */
export function planOutput(path: string | undefined, options: WriteSettings): OutputPlan {
  const { format = formatOfName(path ?? '') ?? 'csv', compression, delimiter, escapeFormulas = false } = options;
  if (format !== 'parquet' && (compression === 'snappy' || compression === 'zstd'))
    throw new RangeError(`only Parquet takes ${compression} compression; ${format} takes gzip`);
  const gzip =
    (format !== 'parquet' && compression === 'gzip') || (/\.gz$/i.test(path ?? '') && compression !== 'none');
  const encoder = async (oneTable: boolean): Promise<Encoder> => {
    if (format === 'parquet')
      return (require('./parquet/write') as typeof import('./parquet/write')).parquetEncoder(compression);
    // The stream form needs no footer, so a reader at the other end of a pipe can start at once.
    const stream = path === undefined || /\.arrows(\.gz)?$/i.test(path);
    if (format === 'arrow')
      return (require('./arrow/write') as typeof import('./arrow/write')).arrowEncoder(
        stream ? 'stream' : 'file',
        oneTable,
      );
    if (format === 'json' || format === 'jsonl') return format === 'json' ? jsonArrayEncoder() : jsonLinesEncoder();
    return csvEncoder(delimiter ?? (format === 'tsv' ? '\t' : ','), escapeFormulas);
  };
  const typed = format === 'parquet' || format === 'arrow';
  return { format, gzip, typed, makeEncoder: async (oneTable = false) => conforming(await encoder(oneTable), typed) };
}
