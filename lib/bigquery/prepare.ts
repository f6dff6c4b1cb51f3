// The passes over the data. Its rows wait in a scratch file, so that every refusal comes before the first byte is sent.
import { createHash } from 'node:crypto';
import { setImmediate } from 'node:timers/promises';
import type { Checked } from '../arguments';
import { buffersOf, type Data } from '../column/data';
import type { Frame } from '../column/frame';
import { asBuffer } from '../column/wtf8';
import type { Frames } from '../formats/output';
import { DIGESTS } from '../ops/digest-rows';
import { addon, free } from '../runtime/addon';
import { ScratchFile } from '../storage/temporary';
import { TIME_COLUMN } from '../table/row-hash';
import { RowWriter } from './rows';
import { type Field, publicSchema, SchemaBuilder, type SCHEMA_OPTIONS } from './schema';

const CHUNK = 1 << 20;

interface Running {
  readonly tempDir?: string;
  readonly signal?: AbortSignal;
}

/** What `work` makes of each frame. Between two of those, the signal and any pending write get their turn. */
async function* stepsOf<T>(
  frames: Frames,
  signal: AbortSignal | undefined,
  work: (frame: Frame) => Iterable<T>,
): AsyncGenerator<T> {
  for await (const frame of frames) {
    for (const step of work(frame)) {
      await setImmediate();
      signal?.throwIfAborted();
      yield step;
    }
  }
}

export async function survey(frames: Frames, { signal }: Running): Promise<SchemaBuilder> {
  const builder = new SchemaBuilder();
  for await (const frame of stepsOf(frames, signal, (one) => [one])) builder.add(frame);
  return builder;
}

export async function inferFields(frames: Frames, options: Checked<typeof SCHEMA_OPTIONS> & Running): Promise<Field[]> {
  return (await survey(frames, options)).finish(options);
}

/** Each chunk is new, and may be freed. */
export async function* rowBytes(frames: Frames, writer: RowWriter, signal?: AbortSignal): AsyncGenerator<Uint8Array> {
  for await (const lines of stepsOf(frames, signal, (frame) => writer.lines(frame)))
    yield buffersOf(lines).values as Uint8Array;
}

export async function withRowsFile<T>(
  frames: Frames,
  writer: RowWriter,
  { tempDir, signal }: Running,
  use: (file: ScratchFile) => Promise<T>,
): Promise<T> {
  const file = await ScratchFile.create(tempDir);
  try {
    for await (const bytes of rowBytes(frames, writer, signal)) {
      await file.append([bytes]);
      free(bytes);
    }
    return await use(file);
  } finally {
    await file.close();
  }
}

export const storedRows = (file: ScratchFile): AsyncIterable<Uint8Array> => file.chunks(CHUNK);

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

/**
 * Equal for the same rows and fields in any order, whatever their ingestion time. Job ids are made of it, so it can
 * never change: it goes by the types that the values alone call for, and knows nothing of the table.
 */
export async function contentIdOf(frames: Frames, inferred: readonly Field[], { signal }: Running): Promise<string> {
  const fields = inferred
    .filter(({ source }) => source !== TIME_COLUMN)
    .map((field) => (field.declared ? field : { ...field, type: field.shape.type }))
    .sort((a, b) => (a.name < b.name ? -1 : 1));
  const writer = new RowWriter(fields);
  let sum = 0n;
  for await (const lines of stepsOf(frames, signal, (frame) => writer.lines(frame))) sum += sumOfDigests(lines);
  return createHash('sha256')
    .update(JSON.stringify([publicSchema(fields), writer.rows, sum.toString(16)]))
    .digest('hex');
}
