// The calls that number the distinct rows.
import { boolean, readOptions } from '../arguments';
import { Column, type ColumnLike, toData } from '../column/column';
import { buffersOf, type Data, fromTypedArray } from '../column/data';
import { take } from '../column/take';
import { addon } from '../runtime/addon';
import { sortOrder } from './argsort';
import { keyBuffers, type Keys, toKeys, unnamed } from './keys';
import { normalizeData, normalizeKeys, type NormalizeOptions, readSteps } from './normalize';

export function factorizeData(data: Data, sort: boolean): { codes: Int32Array; uniques: Data } {
  const { ids, firstRows } = addon.groupRows([buffersOf(data)], false);
  const uniques = take(data, firstRows);
  if (!sort) return { codes: ids, uniques };
  const order = sortOrder(unnamed(uniques));
  return { codes: addon.mapIds(ids, addon.locateIds(order, order.length)), uniques: take(uniques, order) };
}

/** A code for each value, -1 where it is missing, and the value of each code. */
export function factorize(column: ColumnLike, options?: { sort?: boolean }): { codes: Int32Array; uniques: Column } {
  const { sort = false } = readOptions('factorize', options, { sort: boolean });
  const { codes, uniques } = factorizeData(toData(column), sort);
  return { codes, uniques: new Column(uniques) };
}

interface Groups {
  ids: Int32Array;
  firstRows: Int32Array;
  counts: Int32Array;
}

/** A group id for each row, and each group's first row and size. Missing is a value like any other. */
export function groupRows(keys: Keys, options: NormalizeOptions | undefined): Groups;
export function groupRows(keys: Keys): Groups;
export function groupRows(keys: Keys, options?: NormalizeOptions): Groups {
  const compared = normalizeKeys(toKeys(keys), readSteps('groupRows', options));
  const { ids, firstRows } = addon.groupRows(keyBuffers(compared), true);
  return { ids, firstRows, counts: addon.countIds(ids, firstRows.length) };
}

interface ValueCounts {
  values: Column;
  counts: Int32Array;
}

/** How often each value occurs, most first. Missing values are left out. */
export function valueCounts(column: ColumnLike, options: NormalizeOptions | undefined): ValueCounts;
export function valueCounts(column: ColumnLike): ValueCounts;
export function valueCounts(column: ColumnLike, options?: NormalizeOptions): ValueCounts {
  const data = toData(column);
  const compared = normalizeData(data, readSteps('valueCounts', options));
  const { ids, firstRows } = addon.groupRows([buffersOf(compared)], false);
  const counts = addon.countIds(ids, firstRows.length);
  const order = sortOrder(unnamed(fromTypedArray(counts)), true);
  return { values: new Column(take(data, addon.mapIds(order, firstRows))), counts: addon.mapIds(order, counts) };
}
