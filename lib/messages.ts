// Words for error messages.
import { inspect, types } from 'node:util';

/** A value as a short line of code. */
export function show(value: unknown): string {
  if (types.isDate(value) && !Number.isNaN(value.getTime())) return value.toISOString();
  return inspect(value, {
    depth: 1,
    maxArrayLength: 8,
    maxStringLength: 60,
    breakLength: Infinity,
    customInspect: false,
  });
}

/** The first few of a list. `total` is for a list that is already cut short. */
export function showSome(values: readonly unknown[], total = values.length): string {
  const shown = values.slice(0, 5).map(show);
  return shown.join(', ') + (total > shown.length ? ` and ${count(total - shown.length)} more` : '');
}

export function count(n: number, noun?: string): string {
  const digits = String(n).replace(/\B(?=(\d{3})+$)/g, ',');
  return noun === undefined ? digits : `${digits} ${noun}${n === 1 ? '' : 's'}`;
}

/** Ends a message about an unknown name: with the closest known one, or else with a few of them. */
export function suggest(name: string, known: readonly string[]): string {
  if (known.length === 0) return '';
  const { distance } = require('fastest-levenshtein') as typeof import('fastest-levenshtein');
  const gap = (other: string): number => distance(name.toLowerCase().slice(0, 200), other.toLowerCase().slice(0, 200));
  const closest = known.reduce((best, other) => (gap(other) < gap(best) ? other : best));
  if (gap(closest) <= Math.min(name.length - 1, Math.max(2, name.length / 3)))
    return `; did you mean ${show(closest)}?`;
  return `; there ${known.length === 1 ? 'is' : 'are'} ${known.slice(0, 12).map(show).join(', ')}${known.length > 12 ? ' and more' : ''}`;
}

/** Runs `work`, and puts `place` in front of the message of whatever it throws. */
export function within<T>(place: () => string, work: () => T): T {
  try {
    return work();
  } catch (error) {
    if (types.isNativeError(error)) error.message = `${place()}: ${error.message}`;
    throw error;
  }
}

export function inColumn<T>(name: string, work: () => T): T {
  return within(() => `column ${show(name)}`, work);
}
