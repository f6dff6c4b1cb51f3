// Reads the data twice, for its schema and then for its rows, which wait in a scratch file. So every refusal comes
// before the first byte is sent.
import { createHash } from 'node:crypto';
import type { Checked } from '../arguments';
import { buffersOf, type Data } from '../column/data';
import type { Frame } from '../column/frame';
import { asBuffer } from '../column/wtf8';
import { DIGESTS } from '../ops/digest-rows';
import { addon, free } from '../runtime/addon';
import { ScratchFile } from '../storage/temporary';
import { TIME_COLUMN } from '../table/row-hash';
import { RowWriter } from './rows';
import { type Field, publicSchema, SchemaBuilder, type SchemaField, type SCHEMA_OPTIONS } from './schema';

const CHUNK = 1 << 20;

/** Gives the same frames each time. `again` says that another pass will follow. */
export type Passes = (again: boolean) => AsyncIterable<Frame> | Iterable<Frame>;

export interface Prepared {
  readonly schema: SchemaField[];
  readonly rows: number;
  /** Equal for the same rows and fields in any order, whatever their ingestion time. Of no use without `identify`. */
  readonly contentId: string;
  bytes: () => AsyncIterable<Uint8Array>;
}

export async function inferFields(
  frames: ReturnType<Passes>,
  options: Checked<typeof SCHEMA_OPTIONS>,
): Promise<Field[]> {
  const builder = new SchemaBuilder();
  for await (const frame of frames) builder.add(frame);
  return builder.finish(options);
}

/** The sum of the lines' SHA-256, each read as one number. */
function sumOfDigests(lines: Data): bigint {
  const nothing = new Uint8Array();
  const text = { separator: nothing, nullText: nothing, style: 0 };
  const { values } = addon.digestRows([buffersOf(lines)], DIGESTS.indexOf('sha256'), text);
  const digests = Buffer.from(asBuffer(values as Uint8Array).toString('latin1'), 'hex');
  const sums = new Float64Array(8);
  for (let at = 0; at < digests.length; at += 4) sums[(at >> 2) & 7] += digests.readUInt32BE(at);
  return sums.reduce((total, sum) => (total << 32n) + BigInt(sum), 0n);
}

export async function withPrepared<T>(
  passes: Passes,
  options: Checked<typeof SCHEMA_OPTIONS> & { tempDir?: string; signal?: AbortSignal },
  use: (prepared: Prepared) => Promise<T>,
  identify = true,
): Promise<T> {
  const fields = await inferFields(passes(true), options);
  const identifying = [...fields.keys()]
    .filter((i) => fields[i].source !== TIME_COLUMN)
    .sort((a, b) => (fields[a].name < fields[b].name ? -1 : 1));
  const writer = new RowWriter(fields);
  const file = await ScratchFile.create(options.tempDir);
  try {
    let sum = 0n;
    for await (const frame of passes(false)) {
      for (const piece of writer.pieces(frame)) {
        options.signal?.throwIfAborted();
        if (identify) sum += sumOfDigests(piece.lines(identifying));
        const bytes = buffersOf(piece.lines()).values as Uint8Array;
        await file.append([bytes]);
        free(bytes);
      }
    }
    const schema = publicSchema(fields);
    const contentId = createHash('sha256')
      .update(JSON.stringify([identifying.map((i) => schema[i]), writer.rows, sum.toString(16)]))
      .digest('hex');
    return await use({ schema, rows: writer.rows, contentId, bytes: () => file.chunks(CHUNK) });
  } finally {
    await file.close();
  }
}
