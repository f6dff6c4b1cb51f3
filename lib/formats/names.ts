import { locateColumns } from '../column/frame';
import { KeyError } from '../errors';
import { show, showSome } from '../messages';

const loosely = (name: string): string => name.trim().normalize('NFC').toLowerCase();

/** The name as a file spells it: exactly so, or else the only one that differs just in case and outer spaces. */
export function spelledAs(known: readonly string[], wanted: string, file: string): string {
  if (known.includes(wanted)) return wanted;
  const alike = known.filter((name) => loosely(name) === loosely(wanted));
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
