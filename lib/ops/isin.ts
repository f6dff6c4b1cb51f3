import { addon, allocate } from '../runtime/addon';
import { checkPairs, keyBuffers, type KeyColumns, type Keys, pickKeys, toKeys } from './keys';
import { normalizeKeys, type NormalizeOptions, readSteps } from './normalize';

export function flagMatches(
  keys: KeyColumns,
  values: KeyColumns,
  missingMatches = true,
  flags: Uint8Array = allocate(Uint8Array, keys.numRows),
): Uint8Array {
  addon.flagMatches(keyBuffers(keys), keyBuffers(values), missingMatches, flags);
  return flags;
}

/** 1 for each row that is among the values. Columns pair by name where both sides have the same names, else by position. */
export function isin(keys: Keys, values: Keys, options?: NormalizeOptions): Uint8Array {
  const steps = readSteps('isin', options);
  const left = toKeys(keys);
  let right = toKeys(values);
  const { names } = right;
  const known = new Set(names);
  if (names.length > 1 && names.length === left.names.length && left.names.every((name) => known.has(name)))
    right = pickKeys(right, left.names);
  checkPairs(left, right);
  return flagMatches(normalizeKeys(left, steps), normalizeKeys(right, steps));
}
