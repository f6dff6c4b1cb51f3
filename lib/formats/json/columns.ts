// From the text of a JSON column to its values.
import { JsonKind } from '../../../typings/json';
import { type Data, mixed } from '../../column/data';
import { ANY, BOOL, type DType, FLOAT64, INT, STRING } from '../../column/dtype';
import { toValues } from '../../column/to-values';
import type { JsonKinds } from '../batch';
import { mapValues } from '../cell-text';
import { exactNumber, parseJson } from './text';

const bit = (kind: JsonKind): number => 1 << kind;

export const hasKind = (seen: number, kind: JsonKind): boolean => (seen & bit(kind)) !== 0;

/** By the kinds in the whole file. `wide` is the 64-bit dtype that holds all its integers, if one does. */
export function jsonDtype(seen: number, wide: DType | undefined): DType {
  const only = (...kinds: JsonKind[]): boolean =>
    (seen & ~kinds.reduce((bits, kind) => bits | bit(kind), bit(JsonKind.Absent) | bit(JsonKind.Null))) === 0;
  if (only(JsonKind.String)) return STRING;
  if (only(JsonKind.Bool)) return BOOL;
  if (only(JsonKind.Int)) return INT;
  if (only(JsonKind.Int, JsonKind.Float)) return FLOAT64;
  return (only(JsonKind.Int, JsonKind.WideInt) && wide) || ANY;
}

export function jsonCells(text: Data, kinds: Uint8Array): Data {
  const cell = (value: string, kind: JsonKind): unknown => {
    if (kind === JsonKind.String || kind === JsonKind.Inexact) return value;
    return kind === JsonKind.Nested || kind === JsonKind.Bool
      ? parseJson(value)
      : kind === JsonKind.WideInt
        ? exactNumber(value)
        : Number(value);
  };
  return mapValues(text, (value, row) => cell(value as string, kinds[row]), mixed);
}

/** The kinds of a column in which more cells have become missing. */
export function withNulls({ kinds }: JsonKinds, text: Data): JsonKinds {
  const cells = toValues(text);
  const mended = kinds.map((kind, row) => (cells[row] === null ? Math.min(kind, JsonKind.Null) : kind));
  return { kinds: mended, seen: mended.reduce((seen, kind) => seen | (1 << kind), 0) };
}
