// The flags that name keys, and that say how they compare.
import { InvalidArgumentError, Option } from 'commander';
import { suggest } from '../messages';
import { type Normalization, NORMALIZATIONS } from '../ops/normalize';
import { list } from './values';

export interface KeyFlags {
  key?: string[];
  normalize?: Normalization[];
}

export const keyFlag = (description: string): Option => new Option('--key <a,b>', description).argParser(list);

/** A command's own name for `--key`, such as `--on`. */
export const keyAlias = (name: string): Option =>
  new Option(`${name} <a,b>`, 'the same as --key').argParser(list).conflicts('key');

function steps(text: string, earlier: readonly Normalization[] = []): Normalization[] {
  const given = list(text, earlier).map((step) => step.trim());
  const odd = given.find((step) => !NORMALIZATIONS.includes(step as Normalization));
  if (odd !== undefined) throw new InvalidArgumentError(`There is no step ${odd}${suggest(odd, NORMALIZATIONS)}`);
  return NORMALIZATIONS.filter((step) => given.includes(step));
}

export const normalizeFlag = (): Option =>
  new Option('--normalize <steps>', `how text keys compare: any of ${NORMALIZATIONS.join(',')}`).argParser(steps);
