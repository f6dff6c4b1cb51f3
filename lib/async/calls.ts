// The heavy calls, off the event loop. They give the results of the plain ones.
import { isArray } from '../arguments';
import { Column, isColumnLike } from '../column/column';
import { FrameHolder, type TableLike, toFrame } from '../column/frame';
import type { DigestOptions } from '../ops/digest-rows';
import type { DuplicateOptions } from '../ops/duplicates';
import type { HashRowsOptions } from '../ops/hash-rows';
import type { JoinOptions } from '../ops/join-indexers';
import type { Keys } from '../ops/keys';
import type { Conditions } from '../ops/match-rows';
import type { NormalizeOptions } from '../ops/normalize';
import { Packed, type Request } from './wire';

export interface Abortable {
  /** Rejects the call at once, and stops its thread. */
  signal?: AbortSignal;
}

const sendable = (keys: unknown): unknown =>
  isColumnLike(keys) ? Column.from(keys) : new Packed({ frame: toFrame(keys) });

/** `args` gives the arguments, given the options without their signal. */
async function offThread<T>(
  call: Request['call'],
  options: unknown,
  args: (options: unknown) => unknown[],
): Promise<T> {
  const { runOffThread, withoutSignal } = require('./run') as typeof import('./run');
  const [rest, signal] = withoutSignal(options);
  return (await runOffThread(call, args(rest), signal)) as T;
}

/** For a call on columns or tables, with options after them. */
export function callOn<T>(call: Request['call'], keys: readonly unknown[], options: unknown): Promise<T> {
  return offThread(call, options, (rest) => [...keys.map(sendable), rest]);
}

export function callWithConditions<T>(
  call: Request['call'],
  table: unknown,
  conditions: unknown,
  options: unknown,
): Promise<T> {
  return offThread(call, options, (rest) => [
    sendable(table),
    isArray(conditions) ? conditions : sendable(conditions),
    rest,
  ]);
}

export function hashRowsAsync(keys: Keys, options?: HashRowsOptions & Abortable): Promise<BigUint64Array> {
  return offThread('hashRows', options, (rest) => {
    const columns = options?.index === true && keys instanceof FrameHolder ? keys.indexColumns() : undefined;
    return [
      sendable(keys),
      rest,
      columns &&
        new Packed({ frame: { names: columns.map((_, i) => String(i)), columns, numRows: columns[0].length } }),
    ];
  });
}

export function digestRowsAsync(keys: Keys, options?: DigestOptions & Abortable): Promise<Column> {
  return callOn('digestRows', [keys], options);
}

export function duplicatedAsync(keys: Keys, options?: DuplicateOptions & Abortable): Promise<Uint8Array> {
  return callOn('duplicated', [keys], options);
}

export function matchRowsAsync(
  table: TableLike,
  conditions: Conditions,
  options?: NormalizeOptions & Abortable,
): Promise<Int32Array> {
  return callWithConditions('matchRows', table, conditions, options);
}

export function joinIndexersAsync(
  left: Keys,
  right: Keys,
  options?: JoinOptions & Abortable,
): Promise<{ left: Int32Array; right: Int32Array }> {
  return callOn('joinIndexers', [left, right], options);
}
