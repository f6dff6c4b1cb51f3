// What files lack and tables have: text formats do not know their types. This gives the columns that two inputs are
// compared by the types that they would have had in tables. From then on the verbs' plans hold for both.
import { Storage } from '../../typings/addon';
import { Shape } from '../../typings/nested';
import { cast } from '../column/cast';
import { type Data, withTraits } from '../column/data';
import { ANY, type DType, STRING } from '../column/dtype';
import { show } from '../messages';
import { commonTypes, isJson as holdsJson } from './common-type';
import type { Side } from './side';
import { goesByDigits, textTypes } from './text-types';

/** A column of each side. One that is no key may also just differ. */
export interface Meeting {
  readonly names: readonly [string, string];
  readonly key: boolean;
  /** Whether it is only written, and not compared. */
  readonly carried?: boolean;
}

/** A column to be read as `model` is. */
export interface Wish {
  readonly name: string;
  readonly model: Data;
  /** Whether text of which no cell is such a value stays as it is. Otherwise that is an error. */
  readonly optional?: boolean;
  /** Whether one such cell is enough for that. */
  readonly carried?: boolean;
}

const isCsv = ({ input }: Side): boolean => input.format === 'csv' || input.format === 'tsv';
const isJson = ({ input }: Side): boolean => input.format === 'json' || input.format === 'jsonl';
const infers = (side: Side): boolean => isCsv(side) && side.input.options.infer === true;

/** Whether reading the column as `model` would change it. */
export function canBeReadAs(side: Side, own: Data, model: Data): boolean {
  // Among cells of mixed kinds text has its own place. Only CSV cannot tell it from the others.
  const mixed = model.dtype === ANY && (!model.nested || model.nested.shape === Shape.Json);
  if (own.dtype === STRING) return model.dtype !== STRING && (!mixed || isCsv(side));
  if (!isJson(side) && !infers(side)) return false;
  if (goesByDigits(model.dtype)) return own.dtype !== model.dtype && (own.dtype.kind === 'number' || own.dtype === ANY);
  return own.nested?.shape === Shape.Json && model.nested !== undefined && model.nested.shape !== Shape.Json;
}

export async function readAs(side: Side, wishes: readonly Wish[]): Promise<void> {
  if (wishes.length === 0) return;
  const flat = wishes.filter(({ model }) => model.dtype !== ANY);
  // Where there is no wider dtype and no way back, the reader will tell of a cell that does not fit.
  const settled = ({ name, model: { dtype }, optional }: Wish): boolean =>
    side.column(name)?.dtype === STRING && !optional && (dtype.kind === 'bool' || dtype.kind === 'binary');
  const types = await textTypes(
    side,
    new Map(flat.filter((wish) => !settled(wish)).map(({ name, model }) => [name, model.dtype])),
  );
  const declared = new Map<string, DType>();
  for (const { name, model, optional, carried } of wishes) {
    const isText = side.column(name)?.dtype === STRING;
    if (model.nested) {
      side.convertBy(name, { how: 'like', model }, true);
      continue;
    }
    const { dtype = model.dtype, unread = 0, present = 0 } = types.get(name) ?? {};
    if (unread > 0 && (!isText || carried || (optional && unread === present))) continue;
    side.input.declare(side.fileName(name), dtype);
    if (isText) declared.set(name, dtype);
    const { logical } = model.traits;
    if (logical && (dtype === model.dtype || (logical.id === 'timestamp' && dtype.storage === Storage.Datetime)))
      side.convertBy(name, { how: 'logical', model: withTraits(cast(model, dtype), { logical }) });
  }
  await side.refresh();
  for (const [name, dtype] of declared)
    if (side.column(name)?.dtype === dtype)
      side.input.notice(`read column ${show(side.fileName(name))} as ${dtype.name}, to match the other file`);
}

/** Whether an inferred column goes back to being text, as inference over both files would have left it. */
function fallsBack(side: Side, own: Data, other: Side, model: Data): boolean {
  if (!infers(side) || own.dtype === STRING || own.dtype.kind === model.dtype.kind || model.dtype === ANY) return false;
  // JSON has no times, and CSV that is not inferred no types at all: their text is read as the inferred type.
  return (
    infers(other) || (model.dtype === STRING && !isCsv(other) && !(isJson(other) && own.dtype.kind === 'datetime'))
  );
}

function yields(side: Side, own: Data, other: Side, model: Data): boolean {
  if (own.dtype !== STRING) {
    const misread =
      infers(side) && own.dtype.kind !== model.dtype.kind && model.dtype !== STRING && model.dtype !== ANY;
    return (misread && !isCsv(other)) || canBeReadAs(side, own, model);
  }
  // Text means text in a format that has the other's type too.
  return canBeReadAs(side, own, model) && (isCsv(side) || side.input.format !== other.input.format);
}

export async function meet(sides: readonly [Side, Side], meetings: readonly Meeting[]): Promise<void> {
  const columns = ({ names }: Meeting): Data[] => sides.map((side, i) => side.column(names[i]) as Data);
  const differ = (meeting: Meeting): boolean => new Set(columns(meeting).map(({ dtype }) => dtype.kind)).size > 1;
  const odd = meetings.filter(differ);
  const blank: Set<string>[] = [];
  for (const [i, side] of sides.entries()) blank.push(await side.blank(odd.map(({ names }) => names[i])));

  const changed = new Set<Side>();
  const open = meetings.filter((meeting) => {
    const { names } = meeting;
    const both = columns(meeting);
    const empty = differ(meeting) ? [0, 1].filter((i) => blank[i].has(names[i])) : [];
    if (empty.length > 0) {
      // Of two columns without values, text has the least claim to its type.
      const i = empty.find((at) => both[at].dtype === STRING) ?? empty[0];
      sides[i].convertBy(names[i], { how: 'missing', model: both[1 - i] });
      changed.add(sides[i]);
      return false;
    }
    for (const [i, side] of sides.entries()) {
      if (!fallsBack(side, both[i], sides[1 - i], both[1 - i])) continue;
      side.input.declare(side.fileName(names[i]), STRING);
      changed.add(side);
    }
    return true;
  });
  for (const side of changed) await side.refresh();

  const wishes = sides.map((side, i) =>
    open.flatMap((meeting): Wish[] => {
      const [own, model] = i === 0 ? columns(meeting) : columns(meeting).reverse();
      if (!yields(side, own, sides[1 - i], model)) return [];
      const { names, key, carried = false } = meeting;
      return [{ name: names[i], model, carried, optional: carried || (!key && !isCsv(side)) }];
    }),
  );
  for (const [i, side] of sides.entries()) await readAs(side, wishes[i]);
}

/** After `meet`: where two files' inferred dtypes have none in common, one inference over both would have left text. */
export async function shareInference(a: Side, b: Side, names: readonly string[]): Promise<void> {
  if (!infers(a) || !infers(b)) return;
  const odd = names.filter((name) => a.column(name)?.dtype !== b.column(name)?.dtype);
  const { columns } = await commonTypes(a, b, odd);
  const texts = odd.filter((_, i) => holdsJson(columns[i]));
  if (texts.length === 0) return;
  for (const side of [a, b]) {
    for (const name of texts) side.input.declare(side.fileName(name), STRING);
    await side.refresh();
  }
}
