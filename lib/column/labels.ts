// Values that a user gives to be compared with a column: filter conditions and index labels.
import { types } from 'node:util';
import { tryCast } from './cast';
import { isMissing } from './cells';
import { concatKeys } from './concat';
import { countMissing, type Data } from './data';
import { DATETIMES, decimal, type DType, isDecimal, isTime, type Kind, MAX_PRECISION, TIMEDELTAS } from './dtype';
import { fromValues } from './from-values';

export function kindOf(value: unknown): Kind {
  if (typeof value === 'string') return 'string';
  if (typeof value === 'number' || typeof value === 'bigint') return 'number';
  if (typeof value === 'boolean') return 'bool';
  return types.isDate(value) ? 'datetime' : types.isUint8Array(value) ? 'binary' : 'any';
}

/** The dtypes in which to read text that is meant for this one, so that finer digits than it has are kept. */
function textDtypes(dtype: DType, text: string): DType[] {
  if (isDecimal(dtype))
    return [dtype, decimal(MAX_PRECISION, Math.min(MAX_PRECISION, /\.(\d*)/.exec(text)?.[1].length ?? 0))];
  return [dtype, ...(dtype.kind === 'datetime' ? DATETIMES : TIMEDELTAS)];
}

type Caster = typeof tryCast;

function readOne(value: unknown, dtype: DType, caster: Caster): Data {
  const data = fromValues([value]);
  const candidates =
    typeof value === 'string' ? textDtypes(dtype, value) : typeof value === 'bigint' && isTime(dtype) ? [dtype] : [];
  return candidates.map((candidate) => caster(data, candidate).data).find((read) => countMissing(read) === 0) ?? data;
}

export interface Labels {
  readonly data: Data;
  /** The first value of a kind that the column cannot hold, or -1. */
  readonly wrongKind: number;
}

/** Reads values as keys for a column of this dtype. Times may be text or bigint ticks, and decimals text. */
export function readLabels(values: readonly unknown[], dtype: DType, caster: Caster = tryCast): Labels {
  const given = fromValues(values);
  const fits = (value: unknown): boolean => dtype.kind === 'any' || isMissing(value) || kindOf(value) === dtype.kind;
  const spelled = (value: unknown): boolean =>
    (typeof value === 'string' && value.trim() !== '' && (isTime(dtype) || isDecimal(dtype))) ||
    (typeof value === 'bigint' && isTime(dtype));
  if (given.dtype.kind === dtype.kind) return { data: given, wrongKind: -1 };
  if (!values.some(spelled)) return { data: given, wrongKind: values.findIndex((value) => !fits(value)) };
  if (values.every((value) => spelled(value) || fits(value))) {
    const attempt = caster(given, dtype);
    if (attempt.failedRow < 0) return { data: attempt.data, wrongKind: -1 };
  }
  // Rare: one by one, as no single dtype may hold them all.
  const parts = values.map((value) => (spelled(value) ? readOne(value, dtype, caster) : fromValues([value])));
  const keys = concatKeys(parts);
  return {
    data: keys.dtype.kind === 'any' ? { ...keys, cells: Array.from(values) } : keys,
    wrongKind: parts.findIndex((part, i) => part.dtype.kind !== dtype.kind && !isMissing(values[i])),
  };
}
