// The dtype and traits of a Parquet leaf.
import { Shape } from '../../../../typings/nested';
import { Physical } from '../../../../typings/parquet';
import {
  BINARY,
  BOOL,
  DATE,
  DATETIMES,
  decimal,
  type DType,
  FLOAT64,
  INT32,
  INT64,
  MAX_PRECISION,
  parseDtype,
  STRING,
  TIMEDELTAS,
} from '../../../column/dtype';
import type { Logical } from '../../../column/traits';
import { InputError } from '../../../errors';
import { Converted, type LogicalType, type SchemaElement, type TimeType } from '../format';

export interface LeafType {
  readonly dtype: DType;
  readonly logical?: Logical;
  /** For cells that are nested values in a leaf's text or bytes. */
  readonly shape?: Shape.Json | Shape.Geometry;
}

const FLOAT32 = parseDtype('float32');
export const NAIVE: Logical = { id: 'timestamp', zone: null };

/** The logical types that older annotations stand for. Their times are naive, as DuckDB and Arrow read them. */
const CONVERTED: Partial<Record<Converted, LogicalType>> = {
  [Converted.Utf8]: { string: {} },
  [Converted.Enum]: { enum: {} },
  [Converted.Date]: { date: {} },
  [Converted.TimeMillis]: { time: { utc: false, unit: { ms: {} } } },
  [Converted.TimeMicros]: { time: { utc: false, unit: { us: {} } } },
  [Converted.TimestampMillis]: { timestamp: { utc: false, unit: { ms: {} } } },
  [Converted.TimestampMicros]: { timestamp: { utc: false, unit: { us: {} } } },
  [Converted.Json]: { json: {} },
  [Converted.Bson]: { bson: {} },
};

function fromConverted({ converted, precision = MAX_PRECISION, scale = 0 }: SchemaElement): LogicalType {
  if (converted === undefined) return {};
  if (converted >= Converted.Uint8 && converted <= Converted.Int64)
    return { integer: { bits: 8 << ((converted - Converted.Uint8) % 4), signed: converted >= Converted.Int8 } };
  return converted === Converted.Decimal ? { decimal: { precision, scale } } : (CONVERTED[converted] ?? {});
}

function unitOf({ unit }: TimeType): number {
  const found = [unit.ms, unit.us, unit.ns].findIndex(Boolean);
  if (found < 0) throw new InputError('its times have a unit that is not known');
  return found + 1;
}

function annotated(type: LogicalType): LeafType | undefined {
  const { decimal: digits, integer, time, timestamp, geometry, geography } = type;
  if (digits) {
    const precision = Math.min(digits.precision, MAX_PRECISION);
    if (precision < 1 || digits.scale < 0 || digits.scale > precision)
      throw new InputError(`it is a decimal(${digits.precision},${digits.scale}), but a decimal has 1 to 38 digits`);
    return { dtype: decimal(precision, digits.scale) };
  }
  if (integer) {
    if (![8, 16, 32, 64].includes(integer.bits)) throw new InputError(`it claims integers of ${integer.bits} bits`);
    return { dtype: parseDtype(`${integer.signed ? '' : 'u'}int${integer.bits}`) };
  }
  if (time) return { dtype: TIMEDELTAS[unitOf(time)], logical: { id: 'time', utc: time.utc } };
  if (timestamp) return { dtype: DATETIMES[unitOf(timestamp)], logical: timestamp.utc ? undefined : NAIVE };
  if (type.string) return { dtype: STRING };
  if (type.date) return { dtype: DATE };
  if (type.enum) return { dtype: STRING, logical: { id: 'enum' } };
  if (type.uuid) return { dtype: STRING, logical: { id: 'uuid' } };
  if (type.json) return { dtype: STRING, logical: { id: 'json' }, shape: Shape.Json };
  if (type.bson) return { dtype: BINARY, logical: { id: 'bson' } };
  if (type.float16) return { dtype: FLOAT32, logical: { id: 'half' } };
  if (!geometry && !geography) return undefined;
  return {
    dtype: BINARY,
    logical: { id: geometry ? 'geometry' : 'geography', ...geometry, ...geography },
    shape: Shape.Geometry,
  };
}

/** What a leaf is without any annotation. */
export function storedType({ type, typeLength = 0, converted }: SchemaElement): LeafType {
  if (type === Physical.Int96) return { dtype: DATETIMES[3], logical: NAIVE };
  if (type === Physical.FixedBytes) {
    if (typeLength <= 0) throw new InputError(`it claims values of ${typeLength} bytes`);
    const interval = converted === Converted.Interval && typeLength === 12;
    return {
      dtype: BINARY,
      logical: interval ? { id: 'interval', parts: 'parquet' } : { id: 'fixed', size: typeLength },
    };
  }
  const dtype = [BOOL, INT32, INT64, undefined, FLOAT32, FLOAT64, BINARY][type ?? -1];
  if (!dtype) throw new InputError('it is stored as a type that is not known');
  return { dtype };
}

export function leafType(element: SchemaElement): LeafType {
  const stored = storedType(element);
  if (element.type === Physical.Int96) return stored;
  if (element.logical?.null) return { ...stored, logical: { id: 'null' } };
  return annotated(element.logical ?? {}) ?? annotated(fromConverted(element)) ?? stored;
}
