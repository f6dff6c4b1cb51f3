// Makes two inputs agree on the names and dtypes of the columns that they are compared by.
import { cast, decode, type Target } from '../column/cast';
import { ANY, commonDtypes, type DType, STRING } from '../column/dtype';
import { columnsOf, type Frame, mapColumns } from '../column/frame';
import { KeyError } from '../errors';
import type { Input } from '../formats/input';
import { resolveNames, spelledAs } from '../formats/names';
import { show, suggest } from '../messages';

import type { Budget } from './budget';
import { numbered } from './numbered';
import type { HeldSide } from './pair-up';
import { requireUniqueKeys } from './survivors';

/** Gives each type to every input that has the column. */
export async function declareTypes(
  inputs: readonly Input[],
  types: ReadonlyMap<string, Target> | undefined,
): Promise<void> {
  if (!types) return;
  const names: (readonly string[])[] = [];
  for (const input of inputs) names.push((await input.schema()).names);
  for (const [wanted, target] of types) {
    const spelled = inputs.map((input, i) => spelledAs(names[i], wanted, input.name));
    if (!spelled.some((name, i) => names[i].includes(name)))
      throw new KeyError(`no input has a column ${show(wanted)}${suggest(wanted, names.flat())}`, [wanted]);
    inputs.forEach((input, i) => names[i].includes(spelled[i]) && input.declare(spelled[i], target));
  }
}

/** An input, as a job reads it. */
export class Side {
  /** Columns that are cast on the way, so that both sides can fill them. */
  readonly casts = new Map<string, DType>();
  /** The names that the job knows the columns by, where they differ. */
  readonly renames = new Map<string, string>();

  private constructor(
    readonly input: Input,
    public schema: Frame,
  ) {}

  static async of(input: Input): Promise<Side> {
    return new Side(input, await input.schema());
  }

  /** An empty JSON file does not tell its columns, so it has those that are asked of it. */
  async resolve(names: readonly string[]): Promise<string[]> {
    if (this.schema.names.length === 0) {
      this.input.options.columns = [...names];
      this.schema = await this.input.schema();
    }
    return resolveNames(this.schema.names, names, this.input.name);
  }

  dtypeOf(name: string): DType {
    return columnsOf(this.schema, [name])[0].dtype;
  }

  async *frames(columns?: readonly string[], again = false): AsyncGenerator<Frame> {
    for await (const batch of this.input.batches({ columns, again })) {
      const frame = mapColumns(batch, (data, name) => cast(decode(data), this.casts.get(name) ?? data.dtype));
      yield { ...frame, names: frame.names.map((name) => this.renames.get(name) ?? name) };
    }
  }

  /** Takes a pass of its own, in which only the keys are held. */
  requireUnique(keys: readonly string[], problem: string, missingMatches: boolean, budget: Budget): Promise<void> {
    return requireUniqueKeys(
      heldSide(this.input, numbered(this.frames([...new Set(keys)], true), 0)),
      keys,
      problem,
      missingMatches,
      budget,
    );
  }
}

export function heldSide(input: Input, frames: AsyncIterable<Frame>): HeldSide {
  return { frames, share: () => (input.size ? input.position / input.size : undefined) };
}

/** Text that meets a typed column from another format is read as that type. `merged` columns also need one dtype. */
export async function agree(a: Side, nameA: string, b: Side, nameB: string, merged: boolean): Promise<void> {
  for (const [side, name, other] of [
    [a, nameA, b.dtypeOf(nameB)],
    [b, nameB, a.dtypeOf(nameA)],
  ] as const) {
    const text = side.dtypeOf(name) === STRING && other.kind !== 'string' && other !== ANY;
    if (!text || (a.input.format === b.input.format && side.input.options.columns === undefined)) continue;
    side.input.declare(name, other);
    side.input.notice(`read column ${show(name)} as ${other.name}, to match the other file`);
    side.schema = await side.input.schema();
  }
  const [x, y] = [a.dtypeOf(nameA), b.dtypeOf(nameB)];
  if (x.kind !== y.kind && x !== ANY && y !== ANY) {
    throw new TypeError(
      `${show(nameA)} of ${a.input.name} (${x.name}) can never equal ${show(nameB)} of ${b.input.name} (${y.name}); give both one type with the option types`,
    );
  }
  if (!merged || x === y) return;
  const [common = ANY] = commonDtypes(x, y);
  a.casts.set(nameA, common);
  b.casts.set(nameB, common);
}
