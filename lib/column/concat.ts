import type { Buffers } from '../../typings/addon';
import { addon } from '../runtime/addon';
import { cast, sameCategories, tryCast } from './cast';
import {
  bitsOf,
  buffersOf,
  coded,
  type Data,
  fromArray,
  isAllMissing,
  isCategory,
  like,
  mixed,
  type Nested,
  nestedLike,
  plain,
} from './data';
import { distinctEntries, hiddenCodes } from './dictionary';
import { ANY, commonDtypes, type DType } from './dtype';
import { codePositions, decode, missingLike, trimmed } from './take';
import { toValues } from './to-values';
import { sharedTraits, type Traits } from './traits';

const isNullType = (data: Data): boolean => data.traits.logical?.id === 'null';

function sharedCategories(parts: readonly Data[]): Data[] | undefined {
  const { categories } = parts[0];
  if (
    !categories ||
    !parts.every((part) => part.categories && isCategory(part) && sameCategories(part.categories, categories))
  )
    return undefined;
  const recoded = parts.map((part) => cast(part, categories));
  const oneWidth = recoded.every((part) => buffersOf(part).type === buffersOf(recoded[0]).type);
  return oneWidth ? recoded : recoded.map((part) => coded(fromArray(codePositions(part)), categories));
}

function sharedDtype(parts: readonly Data[]): Data[] | undefined {
  let candidates: DType[] = [parts[0].dtype];
  for (const { dtype } of parts)
    candidates = [...new Set(candidates.flatMap((candidate) => commonDtypes(candidate, dtype)))];
  for (const dtype of candidates) {
    const attempts = parts.map((part) => tryCast(part, dtype));
    if (attempts.every(({ failedRow }) => failedRow < 0)) return attempts.map(({ data }) => data);
  }
  return undefined;
}

/** The parts in one dtype that changes no value, if there is one besides `any`. A part without values takes the others' kind. */
export function unify(parts: readonly Data[]): Data[] | undefined {
  const [first] = parts;
  if (parts.every((part) => part.dtype === first.dtype && !isCategory(part))) return [...parts];
  const model = parts.find((part) => !isAllMissing(part)) ?? first;
  const adopted = parts.map((part) =>
    part.dtype.kind !== model.dtype.kind && isAllMissing(part) ? missingLike(model, part.length) : part,
  );
  return sharedCategories(adopted) ?? sharedDtype(adopted.map(decode));
}

/** Whether the buffers of both can be laid end to end, with no value and no hash changed. */
export function sameLayout(a: Data, b: Data): boolean {
  if (isNullType(a) || isNullType(b)) return true;
  if (!a.nested || !b.nested) return a.dtype === b.dtype && a.dtype !== ANY;
  const { shape, names, children } = b.nested;
  return (
    a.nested.shape === shape &&
    a.nested.children.length === children.length &&
    // The item of a list has a name that no value shows.
    (b.nested.offsets !== undefined || a.nested.names.every((name, i) => name === names[i])) &&
    a.nested.children.every((child, i) => sameLayout(child, children[i]))
  );
}

export function joinValidity(parts: readonly Pick<Buffers, 'validity' | 'length'>[]): Uint8Array | undefined {
  if (!parts.some(({ validity }) => validity)) return undefined;
  return addon.concat(parts.map(({ validity, length }) => bitsOf(validity, length))).values as Uint8Array;
}

function joinNested(parts: readonly Data[], length: number): Data {
  const own = parts.map((part) => trimmed(part).nested as Nested);
  return nestedLike(parts[0], length, {
    validity: joinValidity(own.map(({ validity }, i) => ({ validity, length: parts[i].length }))),
    offsets: own[0].offsets && addon.joinOffsets(own.map(({ offsets }) => offsets as Int32Array)),
    children: own[0].children.map((_, c) => concat(own.map(({ children }) => children[c]))),
  });
}

/** Columns of dtype `any` stay buffers if they have one type, and otherwise become cells. */
function joinAny(parts: readonly Data[], length: number): Data {
  const model = parts.find((part) => part.nested);
  const alike =
    model &&
    parts.map((part) => (!sameLayout(part, model) && isAllMissing(part) ? missingLike(model, part.length) : part));
  if (model && alike?.every((part) => sameLayout(part, model))) return joinNested(alike, length);
  // flatMap takes ten times as long.
  const cells = new Array<unknown>(length);
  let at = 0;
  for (const part of parts) for (const cell of part.cells ?? toValues(part)) cells[at++] = cell;
  return mixed(cells);
}

/** Text stays codes if each part has a dictionary, and those are no longer than the rows. */
export function joinDictionaries(parts: readonly Data[], length: number, into?: Int32Array): Data | undefined {
  const own = parts.map(({ categories }) => categories?.values);
  if (!own.every((values) => values !== undefined)) return undefined;
  const starts = new Map<Data, number>();
  let size = 0;
  for (const values of own) if (!starts.has(values)) starts.set(values, (size += values.length) - values.length);
  if (size > length && starts.size > 1 && !parts[0].traits.categorical) return undefined;
  const entries = concat([...starts.keys()]);
  const { values, recoding = addon.countUp(0, size) } =
    starts.size > 1 ? distinctEntries(entries) : { values: entries };
  const mappings = own.map((old) => recoding.subarray(starts.get(old)).subarray(0, old.length));
  return hiddenCodes(fromArray(addon.joinCodes(parts.map(buffersOf), mappings, into)), values);
}

function joinFilled(parts: readonly Data[]): Data {
  const length = parts.reduce((total, part) => total + part.length, 0);
  if (parts.some((part) => part.cells ?? part.nested)) return joinAny(parts, length);
  const hidden = parts.some((part) => part.categories?.hidden);
  const flat = hidden ? [joinDictionaries(parts, length) ?? parts.map(decode)].flat() : parts;
  return flat.length === 1 ? flat[0] : like(flat[0], length, addon.concat(flat.map(buffersOf)));
}

/** A part of the null type takes the type of the others. */
function traitsOf(parts: readonly Data[]): Traits {
  const typed = parts.filter((part) => !isNullType(part));
  const traits = (typed.length > 0 ? typed : parts).map((part) => part.traits).reduce(sharedTraits);
  return traits.required && typed.length < parts.length ? { ...traits, required: undefined } : traits;
}

function join(parts: readonly Data[]): Data {
  if (parts.length === 1) return parts[0];
  const filled = parts.filter((part) => part.length > 0);
  const whole = filled.length > 1 ? joinFilled(filled) : (filled[0] ?? parts[0]);
  const traits = traitsOf(parts);
  return whole.cells || whole.traits === traits ? whole : { ...whole, traits };
}

/** Lays at least one column end to end. */
export function concat(parts: readonly Data[]): Data {
  return join(unify(parts) ?? parts.map((part) => cast(part, ANY)));
}

/** As `concat`, for keys that are compared but never read back, so that any dtypes can meet. */
export function concatKeys(parts: readonly Data[]): Data {
  const encode = (part: Data): Data => plain(ANY, part.length, addon.cast(buffersOf(part), ANY.code).buffers);
  const alike = unify(parts);
  return join(alike && !alike.some((part) => part.nested) ? alike : parts.map(encode));
}
