// A Parquet file as batches, of only the columns and row groups that are needed.
import { Physical } from '../../../../typings/parquet';
import { BINARY, DATETIMES, STRING } from '../../../column/dtype';
import { type Frame, makeFrame, spelledOutBytes, takeRows } from '../../../column/frame';
import { discardFrame, handOver } from '../../../column/lending';
import { InputError } from '../../../errors';
import { addon } from '../../../runtime/addon';
import type { RandomAccess } from '../../../storage/source';
import type { Batch, Reading } from '../../batch';
import { DTYPES_KEY, dtypeRestorer } from '../../stored-types';
import { ARROW_SCHEMA_KEY, withArrowTraits } from '../arrow-schema';
import type { RowGroup } from '../format';
import { GEO_KEY, withGeoTraits } from '../geo-metadata';
import { assemble, noEntries } from './assemble';
import { boundsOf } from './bounds';
import { inField, TimesDoNotFit } from './chunk';
import { type Footer, readFooter } from './footer';
import { readGroups } from './groups';
import { type Field, fieldOf, leavesOf, schemaTree } from './schema';

function wantedFields(footer: Footer, reading: Reading): Field[] {
  const { nodes, leaves } = schemaTree(footer.schema);
  if (footer.rowGroups.some(({ columns, numRows }) => columns.length !== leaves && numRows > 0))
    throw new InputError('the Parquet footer is damaged: a row group has other columns than the schema');
  const wanted = new Set(reading.pick(nodes.map(({ element }) => element.name)));
  const fields = nodes
    .filter(({ element }) => wanted.has(element.name))
    .map((node) => inField(node.element.name, () => fieldOf(node)));
  for (const field of fields) {
    if ('children' in field) continue;
    const declared = reading.options.types?.get(field.name);
    if (declared === BINARY && field.type.dtype === STRING && !field.type.logical) field.type = { dtype: BINARY };
    field.dropsDigits = declared === DATETIMES[2];
  }
  return fields;
}

/** INT96 is read in nanoseconds, unless those do not reach. Only a pass over its values tells. */
async function settleUnits(footer: Footer, groups: readonly RowGroup[], field: Field, reading: Reading): Promise<void> {
  const leaves = leavesOf(field).filter(({ element }) => element.type === Physical.Int96);
  if (leaves.length === 0) return;
  try {
    if (!leaves[0].dropsDigits) {
      for await (const frame of readGroups(footer, groups, [field], reading)) discardFrame(handOver(frame));
      return;
    }
  } catch (error) {
    if (!(error instanceof TimesDoNotFit)) throw error;
  }
  for (const leaf of leaves) leaf.type = { ...leaf.type, dtype: DATETIMES[2] };
}

function neededGroups(
  footer: Footer,
  groups: readonly RowGroup[],
  fields: readonly Field[],
  reading: Reading,
  restore: (frame: Frame) => Frame,
): readonly RowGroup[] {
  const { mayMatch, options } = reading;
  // Those options change values after they are read.
  if (!mayMatch || options.nullText || options.types) return groups;
  const leaves = new Map(fields.flatMap((field) => ('children' in field ? [] : [[field.name, field] as const])));
  const read = restore(emptyFrame([...leaves.values()]));
  // Statistics are of the stored values, which are not those of a restored dtype.
  read.names.forEach(
    (name, i) => read.columns[i].dtype.kind !== leaves.get(name)?.type.dtype.kind && leaves.delete(name),
  );
  return groups.filter((group) => {
    const needed = mayMatch((name) => {
      const leaf = leaves.get(name);
      const metadata = leaf && group.columns[leaf.column].metadata;
      const order = leaf && footer.columnOrders?.[leaf.column];
      return metadata && (!order || order.typeOrder) ? boundsOf(leaf, metadata) : undefined;
    });
    if (!needed) reading.skipped(group.numRows);
    return needed;
  });
}

function emptyFrame(fields: readonly Field[]): Frame {
  return makeFrame(
    fields.map(({ name }) => name),
    fields.map((field) => inField(field.name, () => assemble(field, noEntries))),
    0,
  );
}

/** A few long entries of a dictionary can make some rows far larger than the rest. */
function* capped(frame: Frame, bytes: number): Generator<Frame> {
  const { numRows } = frame;
  if (numRows < 2 || spelledOutBytes(frame) <= 2 * bytes) {
    yield frame;
    return;
  }
  const half = numRows >> 1;
  const halves = [addon.countUp(0, half), addon.countUp(half, numRows - half)].map((rows) => takeRows(frame, rows));
  discardFrame(handOver(frame));
  for (const part of halves) yield* capped(part, bytes);
}

async function* readFrames(footer: Footer, reading: Reading): AsyncGenerator<Frame> {
  const fields = wantedFields(footer, reading);
  const filled = footer.rowGroups.filter(({ numRows }) => numRows > 0);
  const hidden = footer.rowGroups.find(
    (group) => group.numRows === 0 && group.columns.some(({ metadata }) => metadata?.numValues),
  );
  if (hidden) throw new InputError('the Parquet footer is damaged: a row group has values but no rows');
  for (const field of fields) await settleUnits(footer, filled, field, reading);
  const note = (key: string): string | undefined => footer.keyValues?.find((entry) => entry.key === key)?.value;
  const [restoreDtypes, arrowSchema, geo] = [dtypeRestorer(note(DTYPES_KEY)), note(ARROW_SCHEMA_KEY), note(GEO_KEY)];
  const restore = (stored: Frame): Frame => {
    const frame = restoreDtypes(arrowSchema ? withArrowTraits(arrowSchema, stored) : stored);
    return geo ? withGeoTraits(geo, frame) : frame;
  };
  const own = filled.slice(...(reading.options.slice?.groups ?? []));
  const groups = reading.schemaOnly ? [] : neededGroups(footer, own, fields, reading, restore);
  if (groups.length === 0) yield restore(emptyFrame(fields));
  else
    for await (const frame of readGroups(footer, groups, fields, reading))
      for (const part of capped(frame, reading.batchBytes)) yield handOver(restore(part));
}

/** A job reads a file's columns, and then its rows, so the footer is kept between passes. */
export function parquetReader(file: RandomAccess): (reading: Reading) => AsyncGenerator<Batch> {
  const kept: { footer?: Footer } = {};
  return (reading) => readParquet(file, reading, kept);
}

async function* readParquet(file: RandomAccess, reading: Reading, kept: { footer?: Footer }): AsyncGenerator<Batch> {
  try {
    kept.footer ??= await readFooter(file, reading.name, reading.options.wholeBytes);
    for await (const frame of readFrames(kept.footer, reading)) yield { frame };
  } catch (cause) {
    throw cause instanceof InputError && !cause.file
      ? new InputError(cause.message, reading.name, undefined, { cause })
      : cause;
  }
}
