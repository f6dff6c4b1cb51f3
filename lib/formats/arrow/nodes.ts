// Which counts and buffers of a batch belong to which field.
import { Codec } from '../../../typings/codecs';
import { type Field, Layout, layoutOf } from '../../column/arrow/model';
import type { Data } from '../../column/data';
import { inColumn } from '../../messages';
import { MAX_ROWS } from '../../runtime/addon';
import type { Stored } from '../overflow';
import { type Records, type Region, V5 } from './messages';

/** One field in one batch. */
export interface Node {
  readonly field: Field;
  readonly length: number;
  readonly nulls: number;
  /** The first is that of the validity bits, and empty for a type without them. */
  readonly regions: readonly Region[];
  readonly children: readonly Node[];
  /** The same, once they can be read. */
  buffers: readonly Stored[];
  dictionary?: Data;
}

/** Nulls and runs take no bytes, so a few could claim any number of rows. A batch may have this many unbacked. */
const FREE_ROWS = 1 << 24;

/** Besides the validity bits. */
const BUFFER_COUNTS: Record<Layout, number> = {
  [Layout.Null]: 0,
  [Layout.Bits]: 1,
  [Layout.Fixed]: 1,
  [Layout.Bytes]: 2,
  [Layout.Views]: 1,
  [Layout.List]: 1,
  [Layout.ListViews]: 2,
  [Layout.FixedList]: 0,
  [Layout.Struct]: 0,
  [Layout.Union]: 1,
  [Layout.Runs]: 0,
};

const mismatch = (): RangeError => new RangeError('a batch does not have the fields and buffers of its schema');

export function locateNodes(fields: readonly Field[], records: Records): Node[] {
  const { nodes, regions, viewed, bodyBytes, codec, version } = records;
  const most = Math.min(MAX_ROWS, FREE_ROWS + bodyBytes * (codec === Codec.None ? 64 : 1 << 18));
  if (records.length > most) throw new RangeError('a batch claims far more rows than it has bytes');
  let [node, region, view] = [0, 0, 0];
  const locate = (field: Field): Node => {
    const { layout } = layoutOf(field);
    const hasValidity = layout === Layout.Union ? version < V5 : layout !== Layout.Null && layout !== Layout.Runs;
    const more = layout === Layout.Views ? viewed[view++] : Number(layout === Layout.Union && field.type.dense);
    const count = Number(hasValidity) + BUFFER_COUNTS[layout] + more;
    if (node >= nodes.length || !(more >= 0 && region + count <= regions.length)) throw mismatch();
    const { length, nulls } = nodes[node++];
    if (length < 0 || length > most || nulls < 0 || nulls > length)
      throw new RangeError(`a count is damaged: ${length} rows, of which ${nulls} are null`);
    const own = regions.slice(region, (region += count));
    if (own.some(({ offset, size }) => size < 0 || (size > 0 && (offset < 0 || offset + size > bodyBytes))))
      throw new RangeError('a buffer lies outside its batch');
    return {
      field,
      length,
      nulls: hasValidity ? nulls : 0,
      regions: hasValidity ? own : [{ offset: 0, size: 0 }, ...own],
      children: field.dictionary ? [] : field.children.map(locate),
      buffers: [],
    };
  };
  const columns = fields.map((field) =>
    inColumn(field.name, () => {
      const column = locate(field);
      if (column.length === records.length) return column;
      throw new RangeError(`it has ${column.length} rows in a batch of ${records.length}`);
    }),
  );
  if (node < nodes.length || region < regions.length) throw mismatch();
  return columns;
}

export const withDescendants = (node: Node): Node[] => [node, ...node.children.flatMap(withDescendants)];
