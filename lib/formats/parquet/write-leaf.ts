// How Parquet stores and annotates a flat column.
import { Storage } from '../../../typings/addon';
import { Physical } from '../../../typings/parquet';
import { Form, Order } from '../../../typings/parquet-write';
import type { Data } from '../../column/data';
import { BINARY, type DType, isFloat, isInteger, STRING } from '../../column/dtype';
import type { Logical } from '../../column/traits';
import { Converted, type LogicalType, type SchemaElement, type TimeType } from './format';

export interface LeafType extends Pick<SchemaElement, 'typeLength' | 'converted' | 'logical' | 'precision' | 'scale'> {
  readonly form: Form;
  readonly order: Order;
}

export const PHYSICAL: Record<Form, Physical> = {
  [Form.Bool]: Physical.Boolean,
  [Form.Int32]: Physical.Int32,
  [Form.Int64]: Physical.Int64,
  [Form.Float]: Physical.Float,
  [Form.Double]: Physical.Double,
  [Form.Half]: Physical.FixedBytes,
  [Form.Bytes]: Physical.ByteArray,
  [Form.Fixed]: Physical.FixedBytes,
  [Form.Uuid]: Physical.FixedBytes,
  [Form.Decimal]: Physical.FixedBytes,
  [Form.Null]: Physical.Int32,
};

const signed = (form: Form, logical?: LogicalType, converted?: Converted): LeafType => ({
  form,
  order: Order.Signed,
  logical,
  converted,
});

const unsigned = (form: Form, logical?: LogicalType, converted?: Converted): LeafType => ({
  ...signed(form, logical, converted),
  order: Order.Unsigned,
});

function integerType({ name }: DType): LeafType {
  const integer = { bits: Number(/\d+/.exec(name)?.[0] ?? 64), signed: !name.startsWith('u') };
  const form = integer.bits === 64 ? Form.Int64 : Form.Int32;
  if (integer.signed && integer.bits >= 32) return signed(form);
  const converted: Converted = (integer.signed ? Converted.Int8 : Converted.Uint8) + Math.log2(integer.bits / 8);
  return (integer.signed ? signed : unsigned)(form, { integer }, converted);
}

function decimalType({ precision, scale }: DType): LeafType {
  const form = precision <= 9 ? Form.Int32 : precision <= 18 ? Form.Int64 : Form.Decimal;
  const type = signed(form, { decimal: { precision, scale } }, Converted.Decimal);
  return { ...type, precision, scale, typeLength: form === Form.Decimal ? 16 : undefined };
}

/** The older annotations mean UTC, and know no nanoseconds. */
function timeType({ scale }: DType, utc: boolean, ofDay: boolean): LeafType {
  const time: TimeType = { utc, unit: scale === 9 ? { ns: {} } : scale === 6 ? { us: {} } : { ms: {} } };
  const older = ofDay
    ? [Converted.TimeMillis, Converted.TimeMicros]
    : [Converted.TimestampMillis, Converted.TimestampMicros];
  const converted = utc ? older.at(scale / 3 - 1) : undefined;
  return signed(ofDay && scale === 3 ? Form.Int32 : Form.Int64, ofDay ? { time } : { timestamp: time }, converted);
}

function textType(logical: Logical | undefined): LeafType {
  switch (logical?.id) {
    case 'null':
      return { form: Form.Null, order: Order.None, logical: { null: {} } };
    case 'uuid':
      return { ...unsigned(Form.Uuid, { uuid: {} }), typeLength: 16 };
    case 'enum':
      return unsigned(Form.Bytes, { enum: {} }, Converted.Enum);
    case 'json':
      return unsigned(Form.Bytes, { json: {} }, Converted.Json);
    default:
      return unsigned(Form.Bytes, { string: {} }, Converted.Utf8);
  }
}

function bytesType(logical: Logical | undefined): LeafType {
  switch (logical?.id) {
    // Parquet's UUID would read back as text, with another hash.
    case 'uuid':
      return { ...unsigned(Form.Fixed), typeLength: 16 };
    case 'fixed':
      return logical.size > 0 ? { ...unsigned(Form.Fixed), typeLength: logical.size } : unsigned(Form.Bytes);
    case 'interval':
      return { form: Form.Fixed, order: Order.None, converted: Converted.Interval, typeLength: 12 };
    case 'bson':
      return unsigned(Form.Bytes, { bson: {} }, Converted.Bson);
    case 'json':
      return textType(logical);
    case 'geometry':
    case 'geography':
      return { form: Form.Bytes, order: Order.None, logical: { [logical.id]: logical } };
    default:
      return unsigned(Form.Bytes);
  }
}

/** For a column that went through `asStored`. */
export function leafType({ dtype, traits: { logical } }: Data): LeafType {
  if (dtype === STRING) return textType(logical);
  if (dtype === BINARY) return bytesType(logical);
  if (isInteger(dtype)) return integerType(dtype);
  if (isFloat(dtype) && logical?.id === 'half') return { ...signed(Form.Half, { float16: {} }), typeLength: 2 };
  switch (dtype.storage) {
    case Storage.Float32:
      return signed(Form.Float);
    case Storage.Float64:
      return signed(Form.Double);
    case Storage.Bool:
      return unsigned(Form.Bool);
    case Storage.Date:
      return signed(Form.Int32, { date: {} }, Converted.Date);
    case Storage.Datetime:
      return timeType(dtype, logical?.id !== 'timestamp' || logical.zone !== null, false);
    case Storage.Timedelta:
      return logical?.id === 'time' ? timeType(dtype, logical.utc, true) : signed(Form.Int64);
    default:
      return decimalType(dtype);
  }
}
