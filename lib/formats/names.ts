import { locateColumns } from '../column/frame';
import { KeyError } from '../errors';
import { show, showSome } from '../messages';

const loosely = (name: string): string => name.trim().normalize('NFC').toLowerCase();

interface NameIndex {
  readonly exact: Set<string>;
  loose?: Map<string, string[]>;
}

/** A job may ask for each of thousands of columns in turn. */
const indexes = new WeakMap<readonly string[], NameIndex>();

function indexOf(known: readonly string[]): NameIndex {
  const index = indexes.get(known);
  if (index?.exact.size === known.length) return index;
  return indexes.set(known, { exact: new Set(known) }).get(known) as NameIndex;
}

function byLooseName(known: readonly string[]): Map<string, string[]> {
  const groups = new Map<string, string[]>();
  for (const name of known) groups.set(loosely(name), [...(groups.get(loosely(name)) ?? []), name]);
  return groups;
}

export const hasName = (known: readonly string[], name: string): boolean => indexOf(known).exact.has(name);

/** The name as a file spells it: exactly so, or else the only one that differs just in case and outer spaces. */
export function spelledAs(known: readonly string[], wanted: string, file: string): string {
  if (hasName(known, wanted)) return wanted;
  const alike = (indexOf(known).loose ??= byLooseName(known)).get(loosely(wanted)) ?? [];
  if (alike.length > 1)
    throw new KeyError(`in ${file}, ${show(wanted)} could mean ${showSome(alike)}; spell it exactly`, [wanted]);
  return alike[0] ?? wanted;
}

/** Throws a KeyError for names that the file lacks. */
export function resolveNames(known: readonly string[], wanted: readonly string[], file: string): string[] {
  const names = wanted.map((name) => spelledAs(known, name, file));
  locateColumns(known, names, file);
  return names;
}
