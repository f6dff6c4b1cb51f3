// Which types each system has, and the bytes that it hashes for them. Users store the results, so a form never changes.
import { Storage } from '../../typings/addon';
import { KeyForm } from '../../typings/compat';
import type { DType } from '../column/dtype';
import type { Logical } from '../column/traits';

export interface System {
  readonly name: string;
  /** Whether it takes lists and structs. */
  readonly nests?: boolean;
  /** Whether a UUID is its 16 bytes, and not its text. */
  readonly packsUuids?: boolean;
  /** Undefined for a type that the system lacks. */
  formOf(dtype: DType, logical: Logical | undefined): KeyForm | undefined;
  /** What to do about such a type. */
  remedy(dtype: DType): string;
}

type Forms = Partial<Record<Storage, KeyForm>>;

const BYTES: Forms = { [Storage.String]: KeyForm.Text, [Storage.Binary]: KeyForm.Bytes };

/** These are stored as a dtype that means something else. */
const isDisguised = (logical: Logical | undefined): boolean =>
  logical?.id === 'half' || logical?.id === 'interval' || logical?.id === 'time';

export const BIGQUERY: System = {
  name: "BigQuery's FARM_FINGERPRINT",
  formOf: (dtype, logical) => (isDisguised(logical) ? undefined : BYTES[dtype.storage]),
  remedy: () => 'it takes text or bytes, so give it the text that your query does',
};

const SPARK_FORMS: Forms = {
  ...BYTES,
  [Storage.Bool]: KeyForm.Little32,
  [Storage.Int8]: KeyForm.Little32,
  [Storage.Int16]: KeyForm.Little32,
  [Storage.Int32]: KeyForm.Little32,
  [Storage.Date]: KeyForm.Little32,
  [Storage.Int64]: KeyForm.Little64,
  [Storage.SafeInt]: KeyForm.Little64,
  [Storage.Float32]: KeyForm.LittleFloat,
  [Storage.Float64]: KeyForm.LittleDouble,
  [Storage.Datetime]: KeyForm.Micros,
  [Storage.Timedelta]: KeyForm.Micros,
};

/** The most digits of a decimal that Spark holds in a long. */
const LONG_DIGITS = 18;

export const SPARK: System = {
  name: 'Spark',
  nests: true,
  formOf(dtype, logical) {
    if (logical?.id === 'interval' && logical.parts === 'months') return KeyForm.Little32;
    if (isDisguised(logical)) return undefined;
    if (dtype.storage !== Storage.Decimal) return SPARK_FORMS[dtype.storage];
    return dtype.precision <= LONG_DIGITS ? KeyForm.DecimalLong : KeyForm.DecimalBytes;
  },
  remedy({ name }) {
    const widened = { uint8: 'int16', uint16: 'int32', uint32: 'int64', uint64: 'decimal(20,0)' }[name as string];
    return widened ? `from Parquet it reads ${widened}, so give it that type` : 'give it the type that it has in Spark';
  },
};

/** JavaScript's `int` is left out: only its producer knows whether it went as an Integer, a Long or text. */
const KAFKA_FORMS: Forms = {
  ...BYTES,
  [Storage.Bool]: KeyForm.Big8,
  [Storage.Int16]: KeyForm.Big16,
  [Storage.Int32]: KeyForm.Big32,
  [Storage.Int64]: KeyForm.Big64,
  [Storage.Float32]: KeyForm.BigFloat,
  [Storage.Float64]: KeyForm.BigDouble,
};

export const KAFKA: System = {
  name: "Kafka's partitioner",
  formOf: (dtype, logical) => (isDisguised(logical) ? undefined : KAFKA_FORMS[dtype.storage]),
  remedy: () => "give it the type of the producer's key serializer, such as string, binary, int32 or int64",
};

const ICEBERG_FORMS: Forms = {
  ...BYTES,
  [Storage.Int8]: KeyForm.Little64,
  [Storage.Int16]: KeyForm.Little64,
  [Storage.Int32]: KeyForm.Little64,
  [Storage.Int64]: KeyForm.Little64,
  [Storage.SafeInt]: KeyForm.Little64,
  [Storage.Date]: KeyForm.Little64,
  [Storage.Datetime]: KeyForm.FlooredMicros,
  [Storage.Decimal]: KeyForm.DecimalBytes,
};

export const ICEBERG: System = {
  name: "Iceberg's bucket transform",
  packsUuids: true,
  formOf(dtype, logical) {
    if (logical?.id === 'time') return KeyForm.Micros;
    return isDisguised(logical) ? undefined : ICEBERG_FORMS[dtype.storage];
  },
  remedy: () => 'it takes signed integers, decimals, dates, times, timestamps, text, UUIDs and bytes',
};
