// One type for an output column that two inputs fill. A streamed result needs it before its first row.
import { Storage } from '../../typings/addon';
import { Shape } from '../../typings/nested';
import { cast, tryCast } from '../column/cast';
import { sameLayout } from '../column/concat';
import { type Data, fromJsonText, isAllMissing, isCategory, nestedLike, nullable } from '../column/data';
import { ANY, commonDtypes, DATE, type DType, FLOAT64, INT, isDecimal, isInteger, UINT64 } from '../column/dtype';
import { columnsOf, type Frame } from '../column/frame';
import { fromValues } from '../column/from-values';
import { jsonTextOf } from '../column/json-text';
import { decode, missingLike, slice } from '../column/take';
import { sharedTraits } from '../column/traits';
import { printedCells } from '../formats/cell-text';
import type { Side } from './side';

export const isJson = (data: Data): boolean => data.nested?.shape === Shape.Json;
const isNull = (data: Data): boolean => data.traits.logical?.id === 'null';

/** Holds any values, exactly as they print. */
export const jsonType = (): Data => fromJsonText(fromValues([]));

/** Whether it takes no look at the values to know that they fit. `to` is one of the common dtypes. */
function alwaysFits(from: DType, to: DType): boolean {
  if (from === to) return true;
  if (from === DATE) return to.scale <= 3;
  if (isDecimal(to))
    return (isDecimal(from) || isInteger(from)) && to.precision - to.scale >= (from.precision - from.scale || 20);
  if (to === FLOAT64) return !isDecimal(from) && from.storage !== Storage.Int64 && from !== UINT64;
  return isInteger(to) && from !== UINT64 && to !== UINT64 && (to !== INT || from.storage !== Storage.Int64);
}

function inDtype(a: Data, b: Data, dtype: DType): Data {
  const model = isCategory(a) && isCategory(b) && a.dtype === b.dtype ? a : cast(a, dtype);
  return { ...model, traits: sharedTraits(a.traits, b.traits) };
}

/** The type of both, if their types alone tell it. */
function knownType(a: Data, b: Data): Data | undefined {
  if (isNull(a) || isNull(b)) return nullable(isNull(a) ? b : a);
  if (a.cells && b.cells) return a;
  if (a.dtype !== ANY && b.dtype !== ANY) {
    const dtype = commonDtypes(a.dtype, b.dtype).at(0);
    return dtype && alwaysFits(a.dtype, dtype) && alwaysFits(b.dtype, dtype) ? inDtype(a, b, dtype) : undefined;
  }
  if (!a.nested || !b.nested) return undefined;
  const [x, y] = [a.nested, b.nested];
  const sameNames = x.offsets !== undefined || x.names.every((name, i) => name === y.names[i]);
  if (x.shape !== y.shape || x.children.length !== y.children.length || !sameNames) return undefined;
  const children = x.children.map((child, i) => {
    const other = y.children[i];
    // Inside a cell, a decimal is its text and a duration its ticks, so only plain numbers can widen there.
    const widens = [child, other].every(({ dtype }) => dtype.kind === 'number' && !isDecimal(dtype));
    return child.dtype === other.dtype || widens || isNull(child) || isNull(other)
      ? knownType(child, other)
      : undefined;
  });
  if (!children.every((child) => child !== undefined)) return undefined;
  return { ...nestedLike(a, 0, { ...x, children }), traits: sharedTraits(a.traits, b.traits) };
}

/** The rows in the type that `commonTypes` chose for them. */
export function fitTo(data: Data, type: Data): Data {
  if (type.cells) return data;
  if (isNull(data) && !isNull(type)) return missingLike(type, data.length);
  if (isJson(type)) return isJson(data) ? data : fromJsonText(data.cells ? printedCells(data) : jsonTextOf(data));
  if (type.nested) {
    if (!data.nested) return isAllMissing(data) ? missingLike(type, data.length) : data;
    const { children } = type.nested;
    const parts = { ...data.nested, children: data.nested.children.map((child, i) => fitTo(child, children[i])) };
    return nestedLike(type, data.length, parts);
  }
  const plain = isCategory(data) && !isCategory(type) ? decode(data) : data;
  return { ...(plain.dtype === type.dtype ? plain : cast(plain, type.dtype)), traits: type.traits };
}

export type Typed = Pick<Side, 'column' | 'mayVary' | 'rows'>;

/** For each name, the type that holds the values of both sides, or of the one that has it. */
export async function commonTypes(a: Typed, b: Typed, names: readonly string[]): Promise<Frame> {
  const types = new Map<string, Data>();
  /** Where the values decide: the dtypes that have held all so far. A nested type stands as `any`. */
  const open = new Map<string, DType[]>();
  for (const name of names) {
    const [x, y] = [a.column(name), b.column(name)];
    const known = x && y ? knownType(x, y) : nullable((x ?? y) as Data);
    if (known) types.set(name, known);
    if (known?.nested && !isJson(known) && (a.mayVary(name) || b.mayVary(name))) open.set(name, [ANY]);
    else if (!known && x && y)
      open.set(
        name,
        commonDtypes(x.dtype, y.dtype).filter((dtype) => dtype !== ANY),
      );
  }
  for (const side of [a, b]) {
    const unsure = [...open].filter(([name, dtypes]) =>
      dtypes.some((dtype) => (dtype === ANY ? side.mayVary(name) : dtype !== side.column(name)?.dtype)),
    );
    if (unsure.length === 0) continue;
    const picked = unsure.map(([name]) => name);
    for await (const frame of side.rows(picked, { again: true })) {
      columnsOf(frame, picked).forEach((data, i) => {
        const name = picked[i];
        const holds = (dtype: DType): boolean =>
          dtype === ANY ? sameLayout(data, side.column(name) as Data) : tryCast(data, dtype).failedRow < 0;
        open.set(name, (open.get(name) as DType[]).filter(holds));
      });
    }
  }
  for (const [name, dtypes] of open) {
    if (dtypes.length === 0) types.set(name, jsonType());
    else if (dtypes[0] !== ANY) types.set(name, inDtype(a.column(name) as Data, b.column(name) as Data, dtypes[0]));
  }
  return { names, columns: names.map((name) => slice(types.get(name) as Data, 0, 0)), numRows: 0 };
}
