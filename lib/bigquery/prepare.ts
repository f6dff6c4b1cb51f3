// Reads the data twice, for its schema and then for its rows, which wait in a scratch file. So every refusal comes
// before the first byte is sent.
import { createHash, hash } from 'node:crypto';
import type { Checked } from '../arguments';
import type { Frame } from '../column/frame';
import { ScratchFile } from '../storage/temporary';
import { TIME_COLUMN } from '../table/row-hash';
import { RowWriter, toLine } from './rows';
import { type Field, publicSchema, SchemaBuilder, type SchemaField, type SCHEMA_OPTIONS } from './schema';

const CHUNK = 1 << 20;

/** Gives the same frames each time. `again` says that another pass will follow. */
export type Passes = (again: boolean) => AsyncIterable<Frame> | Iterable<Frame>;

export interface Prepared {
  readonly schema: SchemaField[];
  readonly rows: number;
  /** Equal for the same rows and fields in any order, whatever their ingestion time. */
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

export async function withPrepared<T>(
  passes: Passes,
  options: Checked<typeof SCHEMA_OPTIONS> & { tempDir?: string; signal?: AbortSignal },
  use: (prepared: Prepared) => Promise<T>,
): Promise<T> {
  const fields = await inferFields(passes(true), options);
  const identifying = [...fields.keys()]
    .filter((i) => fields[i].source !== TIME_COLUMN)
    .sort((a, b) => (fields[a].name < fields[b].name ? -1 : 1));
  const writer = new RowWriter(fields);
  const file = await ScratchFile.create(options.tempDir);
  try {
    let [sum, pending] = [0n, ''];
    for await (const frame of passes(false)) {
      for (const members of writer.members(frame)) {
        sum += BigInt(`0x${hash('sha256', toLine(identifying.map((i) => members[i])))}`);
        pending += toLine(members);
        if (pending.length < CHUNK) continue;
        options.signal?.throwIfAborted();
        await file.append([Buffer.from(pending)]);
        pending = '';
      }
    }
    await file.append([Buffer.from(pending)]);
    const schema = publicSchema(fields);
    const contentId = createHash('sha256')
      .update(JSON.stringify([identifying.map((i) => schema[i]), writer.rows, sum.toString(16)]))
      .digest('hex');
    return await use({ schema, rows: writer.rows, contentId, bytes: () => file.chunks(CHUNK) });
  } finally {
    await file.close();
  }
}
