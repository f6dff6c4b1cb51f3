// What Table#diff gives, from the rows that it found.
import { type Frame, takeRows } from '../column/frame';
import { describeRetyped, diffKeys, type DiffRows, givenKey, summaryOf, warnOfRetyped } from './diff';
import { cellNames, joinAsValues, listCells } from './diff-cells';
import type { DiffSummary } from './diff-summary';

export type DiffKind = 'added' | 'removed' | 'changed';

export function cellsOf({ plan, cells }: DiffRows, current: Frame, previous: Frame): Frame {
  const key = [...new Set(givenKey(plan))];
  const names = cellNames(key);
  const { rows, columns } = listCells(plan, cells, current, previous, joinAsValues(plan, [current, previous]));
  const keys = key.length > 0 ? takeRows(diffKeys({ ...plan, key, normalize: undefined }, current), rows).columns : [];
  return { names, columns: [...keys, ...columns], numRows: rows.length };
}

export function summarize({ plan, added, removed, changed, unchanged, cells }: DiffRows): DiffSummary {
  const counts = { added: added.length, removed: removed.length, changed: changed.length, unchanged };
  return summaryOf(plan, counts, cells.counts);
}

export function warnOfTypes({ plan }: DiffRows): void {
  const remedy = 'cast one of them, or read both with one type in the option types';
  for (const message of describeRetyped(plan, remedy)) warnOfRetyped(message);
}

/** Adds properties that are made when first asked for. They are not enumerable, so that no copy or print makes them. */
export function withLazy<T extends object, L>(object: T, makers: { [K in keyof L]: () => L[K] }): T & L {
  for (const name of Object.keys(makers) as (keyof L)[]) {
    let value: unknown;
    Object.defineProperty(object, name, { get: () => (value ??= makers[name]()) });
  }
  return object as T & L;
}
