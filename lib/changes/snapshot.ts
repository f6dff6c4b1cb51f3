// A table or a file, as a comparison with a state sees it.
import type { Data } from '../column/data';
import { type Frame, inPieces, mapColumns, selectColumns, sliceRows } from '../column/frame';
import { BATCH_BYTES } from '../formats/limits';
import type { Typed } from '../jobs/common-type';
import { lendNew } from '../jobs/rows';
import type { Side } from '../jobs/side';
import type { Schema } from '../ops/keys';

export interface Snapshot extends Typed {
  /** `table`, or the kind of file: `csv`, `json`, `parquet` or `arrow`. It tells what text may stand for. */
  readonly source: string;
  readonly schema: Schema;
}

export type Conversions = ReadonlyMap<string, (data: Data) => Data>;

const SOURCES: Record<string, string | undefined> = { tsv: 'csv', xlsx: 'csv', jsonl: 'json' };

function snapshotOf(source: string, schema: Schema, rows: Snapshot['rows']): Snapshot {
  const columns = new Map(schema.names.map((name, i) => [name, schema.columns[i]]));
  return { source, schema, rows, column: (name) => columns.get(name), mayVary: () => false };
}

export function fileSnapshot(side: Side, source = SOURCES[side.input.format] ?? side.input.format): Snapshot {
  return snapshotOf(source, side.schema, (names, pass) => side.rows(names, pass));
}

export function tableSnapshot(frame: Frame, batchBytes = BATCH_BYTES): Snapshot {
  // eslint-disable-next-line @typescript-eslint/require-await
  return snapshotOf('table', sliceRows(frame, 0, 0), async function* (names) {
    yield* inPieces(names ? selectColumns(frame, names) : frame, batchBytes);
  });
}

export const convertColumns = (frame: Frame, conversions: Conversions): Frame =>
  mapColumns(frame, (data, name) => conversions.get(name)?.(data) ?? data);

export function converted(snapshot: Snapshot, conversions: Conversions): Snapshot {
  if (conversions.size === 0) return snapshot;
  const { source, schema } = snapshot;
  return snapshotOf(source, { ...schema, ...convertColumns(schema, conversions) }, async function* (names, pass) {
    for await (const frame of snapshot.rows(names, pass)) yield* lendNew(() => convertColumns(frame, conversions));
  });
}

/** Whether a column's every batch passes. It stops at the first that does not. */
export async function everyBatch(snapshot: Snapshot, name: string, passes: (data: Data) => boolean): Promise<boolean> {
  for await (const { columns } of snapshot.rows([name], { again: true })) if (!passes(columns[0])) return false;
  return true;
}
