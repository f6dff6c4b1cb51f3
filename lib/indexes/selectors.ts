import { integer, readOptions, wrongValue } from '../arguments';

/** The labels from `start` to `stop`, both included. */
export class Between {
  /** @internal */
  constructor(
    readonly start: unknown,
    readonly stop: unknown,
    readonly step: number,
  ) {}
}

/** A condition on each level of a MultiIndex. */
export class ByLevel {
  /** @internal */
  constructor(readonly levels: readonly unknown[]) {}
}

/** Selects every row, or in `byLevel` every value of a level. */
export const all: unique symbol = Symbol('all');

/** `undefined` is an open end. A negative step goes backwards, from `start` to `stop`. */
export function between(start: unknown, stop: unknown, options?: { step?: number }): Between {
  const { step = 1 } = readOptions('between', options, { step: integer() });
  if (step === 0) throw wrongValue('step', 'other than zero', step);
  return new Between(start, stop, step);
}

/** For each level a value, an array of values, `between(…)` or `all`. Levels left out are `all`. */
export function byLevel(...levels: unknown[]): ByLevel {
  return new ByLevel(levels);
}
