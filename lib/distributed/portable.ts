// Options, types and small frames as plain JSON, for their way to a worker.
import { isArray, isObject, wrongType } from '../arguments';
import type { Target } from '../column/cast';
import { CategoricalDtype, toTarget } from '../column/column';
import type { Categories, Data } from '../column/data';
import type { Frame } from '../column/frame';
import { PieceReader, PieceWriter } from '../jobs/pieces';

export const frameText = (frame: Frame): string => Buffer.from(new PieceWriter().write(frame)).toString('base64');

export const frameOf = (text: string): Frame => new PieceReader().read(new Uint8Array(Buffer.from(text, 'base64')));

export const columnText = (data: Data): string => frameText({ names: [''], columns: [data], numRows: data.length });

export const columnOf = (text: string): Data => frameOf(text).columns[0];

export type SavedTarget = string | (Omit<Categories, 'values'> & { readonly packedValues: string });

export function saveTarget(target: Target): SavedTarget {
  if (typeof target === 'string') return target;
  if ('storage' in target) return target.name;
  return { packedValues: columnText(target.values), ordered: target.ordered, unknown: target.unknown };
}

export function loadTarget(saved: SavedTarget): Target {
  if (typeof saved === 'string') return toTarget(saved);
  return { values: columnOf(saved.packedValues), ordered: saved.ordered, unknown: saved.unknown };
}

const mapValues = (entries: Iterable<[string, unknown]>, change: (value: unknown, name: string) => unknown): object =>
  Object.fromEntries(Array.from(entries, ([name, value]) => [name, change(value, name)]));

/** The same options in a form that JSON keeps. One that has none is refused by its name, and never lost. */
export function portable(value: unknown, name: string): unknown {
  if (value instanceof CategoricalDtype) return saveTarget(toTarget(value));
  if (isArray(value)) return value.map((item) => portable(item, name));
  if (isObject(value)) return mapValues(Object.entries(value), portable);
  if (Object.prototype.toString.call(value) === '[object Map]')
    return mapValues(value as Map<string, unknown>, portable);
  if (value === undefined || value === null || ['string', 'boolean'].includes(typeof value) || Number.isFinite(value))
    return value;
  throw wrongType(`${name} of a queued job`, 'plain JSON', value);
}

/** Undoes `portable` for the option `read`. What is not in that form is left for the checks. */
export function revivedRead(read: unknown): unknown {
  if (isArray(read)) return read.map(revivedRead);
  if (!isObject(read) || !isObject(read.types)) return read;
  const revive = (type: unknown): unknown =>
    isObject(type) && typeof type.packedValues === 'string'
      ? new CategoricalDtype(undefined, undefined, loadTarget(type as unknown as SavedTarget) as Categories)
      : type;
  return { ...read, types: mapValues(Object.entries(read.types), revive) };
}
