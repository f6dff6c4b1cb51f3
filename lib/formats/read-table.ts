import { readOptions } from '../arguments';
import { reuseFreedMemory } from '../runtime/reuse';
import { memoryLimit } from '../runtime/settings';
import { Table } from '../table/table';
import { Input } from './input';
import { BATCH_BYTES } from './limits';
import { withOneSchema } from './one-schema';
import { READ_OPTIONS } from './options';

export async function readTable(source: unknown, options: unknown): Promise<Table> {
  reuseFreedMemory(memoryLimit());
  const input = await Input.open(
    source,
    { infer: true, ...readOptions('readTable', options, READ_OPTIONS) },
    { memoryLimit: Infinity },
  );
  try {
    return new Table(await input.readAll());
  } finally {
    await input.close();
  }
}

export const readBatches = (source: unknown, options: unknown): AsyncGenerator<Table> =>
  withOneSchema(tablesOf(source, options));

async function* tablesOf(source: unknown, options: unknown): AsyncGenerator<Table> {
  reuseFreedMemory(memoryLimit());
  const input = await Input.open(source, { infer: true, ...readOptions('readBatches', options, READ_OPTIONS) });
  try {
    const pass = input.format === 'parquet' ? { batchBytes: BATCH_BYTES } : {};
    for await (const frame of input.batches(pass)) yield new Table(frame);
  } finally {
    await input.close();
  }
}
