// Reads a run of rows of a batch, and no more of its buffers than those rows need.
import { countNulls } from '../../column/arrow/export';
import { type ArrowArray, Layout, layoutOf, NO_BYTES } from '../../column/arrow/model';
import { sliceBits } from '../../column/take';
import { asBuffer } from '../../column/wtf8';
import { addon } from '../../runtime/addon';
import type { Stored } from '../overflow';
import { readInt64 } from './flatbuffers';
import type { Node } from './nodes';
import { withOwnCells } from './scattered';

/** The rows would take more than they may. */
export class OverBudget extends RangeError {
  constructor() {
    super('a row or a dictionary takes more than 2 GiB');
  }
}

/** Counts the bytes that rows will take as columns, before they are read. */
export class Budget {
  spent = 0;
  #wasted = 0;

  constructor(private readonly most = 2 ** 31) {}

  spend(bytes: number): void {
    if ((this.spent += bytes) > this.most) throw new OverBudget();
  }

  /** Whether this many bytes that no row needs may be read along. */
  mayWaste(bytes: number): boolean {
    if (this.#wasted + bytes > 2 * this.most) return false;
    this.#wasted += Math.max(0, bytes);
    return true;
  }
}

function part(buffer: Stored, from: number, to: number, what: string): Promise<Uint8Array> | Uint8Array {
  if (from === to) return NO_BYTES;
  if (from < 0 || from > to || to > buffer.size) throw new RangeError(`the ${what} reach outside their buffer`);
  return buffer.read(from, to);
}

async function bits(buffer: Stored, from: number, to: number, what: string): Promise<Uint8Array> {
  if (from === to) return NO_BYTES;
  return sliceBits(await part(buffer, from >> 3, Math.ceil(to / 8), what), from & 7, to - from);
}

const integerAt = (bytes: Uint8Array, width: number, at: number): number =>
  width === 8 ? readInt64(asBuffer(bytes), 8 * at) : asBuffer(bytes).readIntLE(width * at, width);

/** What is read once for a node, however many runs of rows are cut from it. */
const counted = new WeakSet<Node>();
const wholeArrays = new WeakMap<Node, ArrowArray>();

async function whole(node: Node): Promise<ArrowArray> {
  const array = wholeArrays.get(node) ?? (await cut(node, 0, node.length, new Budget()));
  wholeArrays.set(node, array);
  return array;
}

async function validityOf(node: Node, from: number, to: number): Promise<Uint8Array | undefined> {
  const { length, nulls, buffers } = node;
  if (!counted.has(node) && (nulls > 0 || buffers[0].size > 0)) {
    const found = countNulls({ length, validity: await bits(buffers[0], 0, length, 'validity bits') });
    if (found !== nulls) throw new RangeError(`a batch counts ${nulls} nulls, but has ${found}`);
    counted.add(node);
  }
  return nulls > 0 && to > from ? bits(buffers[0], from, to, 'validity bits') : undefined;
}

async function cutViews(
  [, stored, ...data]: readonly Stored[],
  array: ArrowArray,
  from: number,
  budget: Budget,
): Promise<ArrowArray> {
  const values = await part(stored, 16 * from, 16 * (from + array.length), 'views');
  const [total, ...reach] = addon.measureViews(array, values, data.length);
  budget.spend(total);
  const reached = data.reduce((sum, _, i) => sum + reach[2 * i + 1] - reach[2 * i], 0);
  const readable = data.every(({ held, size }, i) => !held && reach[2 * i] >= 0 && reach[2 * i + 1] <= size);
  if (readable && !budget.mayWaste(reached - total)) return withOwnCells(array, values, data);
  const buffers = [];
  for (const [i, buffer] of data.entries()) buffers.push(await part(buffer, reach[2 * i], reach[2 * i + 1], 'views'));
  return { ...array, values, viewed: { buffers, bases: Int32Array.from(data, (_, i) => reach[2 * i]) } };
}

/** Rows of a child, which will be repeated or dropped to make `copies` of them. */
async function cutRepeated(node: Node, from: number, to: number, copies: number, budget: Budget): Promise<ArrowArray> {
  const own = new Budget();
  const array = await cut(node, from, to, own);
  budget.spend(copies * (4 + own.spent / (to - from || 1)));
  return array;
}

async function cutRuns([ends, values]: readonly Node[], from: number, to: number, budget: Budget): Promise<ArrowArray> {
  const { width } = layoutOf(ends.field);
  const { values: bytes = NO_BYTES, validity } = await whole(ends);
  if (validity) throw new RangeError('a run has no end');
  const runOf = (row: number): number => {
    let low = 0;
    for (let high = ends.length; low < high;) {
      const middle = (low + high) >>> 1;
      if (integerAt(bytes, width, middle) <= row) low = middle + 1;
      else high = middle;
    }
    return low;
  };
  const [first, end] = from === to ? [0, 0] : [runOf(from), runOf(to - 1) + 1];
  if (end > ends.length || end < first) throw new RangeError('the runs end before the rows do');
  const own = { length: end - first, values: bytes.subarray(first * width, end * width), children: [] };
  return { length: to - from, base: from, children: [own, await cutRepeated(values, first, end, to - from, budget)] };
}

export async function cut(node: Node, from: number, to: number, budget: Budget): Promise<ArrowArray> {
  if (from < 0 || from > to || to > node.length) throw new RangeError('a child has fewer rows than its parent needs');
  const { field, buffers, children, dictionary } = node;
  const { layout, width } = layoutOf(field);
  const length = to - from;
  budget.spend(length * (layout === Layout.Bits ? 1 : layout === Layout.FixedList ? 4 : width || 4));
  const array = { length, validity: await validityOf(node, from, to), children: [], dictionary };
  const each = (buffer: number, what: string, size = width, more = 0): Promise<Uint8Array> | Uint8Array =>
    length === 0 ? NO_BYTES : part(buffers[buffer], from * size, (to + more) * size, what);
  const cutChildren = async (cutOne: (child: Node) => Promise<ArrowArray>): Promise<ArrowArray> => {
    const arrays = [];
    for (const child of children) arrays.push(await cutOne(child));
    return { ...array, children: arrays };
  };
  switch (layout) {
    case Layout.Null:
      return array;
    case Layout.Bits:
      return { ...array, values: await bits(buffers[1], from, to, 'values') };
    case Layout.Fixed:
      return { ...array, values: await each(1, 'values') };
    case Layout.Bytes:
    case Layout.List: {
      const offsets = await each(1, 'offsets', width, 1);
      const [base, end] = length === 0 ? [0, 0] : [integerAt(offsets, width, 0), integerAt(offsets, width, length)];
      if (layout === Layout.List)
        return { ...(await cutChildren((child) => cut(child, base, end, budget))), offsets, base };
      if (end <= buffers[2].size) budget.spend(end - base);
      return { ...array, offsets, base, values: await part(buffers[2], base, end, 'offsets') };
    }
    case Layout.Views:
      return cutViews(buffers, array, from, budget);
    case Layout.ListViews: {
      const [offsets, sizes] = [await each(1, 'offsets'), await each(2, 'sizes')];
      const reach = addon.measureListViews(array, offsets, sizes, width);
      const lists = await cutChildren((child) => cutRepeated(child, reach.from, reach.to, reach.total, budget));
      return { ...lists, offsets, sizes, base: reach.from };
    }
    case Layout.FixedList:
      return cutChildren((child) => cut(child, from * width, to * width, budget));
    case Layout.Struct:
      return cutChildren((child) => cut(child, from, to, budget));
    case Layout.Union: {
      const values = await each(1, 'type ids', 1);
      if (!field.type.dense) return { ...(await cutChildren((child) => cut(child, from, to, budget))), values };
      budget.spend(12 * length * children.length);
      return { ...(await cutChildren(whole)), values, offsets: await each(2, 'offsets') };
    }
    case Layout.Runs:
      return cutRuns(children, from, to, budget);
  }
}
