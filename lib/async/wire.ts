// Columns and errors on their way between threads.
import type { TypedArray } from '../../typings/addon';
import { Column } from '../column/column';
import type { Data } from '../column/data';
import type { Frame } from '../column/frame';
import { packData, type PackedData, unpackData } from '../column/pack';
import * as errors from '../errors';
import type { Configuration } from '../runtime/settings';

export type Sent =
  | { readonly column: PackedData }
  | { readonly frame: Omit<Frame, 'columns'> & { columns: PackedData[] } }
  | { readonly array: TypedArray }
  | { readonly fields: Record<string, Sent> }
  | { readonly value: unknown };

export interface Request {
  readonly call:
    | 'hashRows'
    | 'digestRows'
    | 'duplicated'
    | 'matchRows'
    | 'joinIndexers'
    | 'merge'
    | 'filterMatching'
    | 'dropDuplicates'
    | 'diff';
  readonly args: Sent[];
  readonly settings: Configuration;
}

/** Decides what is sent for an array, or for its first `length` elements: itself, or a copy. */
export type Carry = <T extends TypedArray>(array: T, length?: number) => T;

const received = (packed: PackedData): Data => unpackData(packed, (array) => array);

/** Marks a frame, or an object whose fields may hold columns and frames. */
export class Packed {
  constructor(readonly content: { frame: Frame } | { fields: Record<string, unknown> }) {}
}

export function pack(value: unknown, carry: Carry): Sent {
  if (value instanceof Column) return { column: packData(value.data, carry) };
  if (!(value instanceof Packed)) return ArrayBuffer.isView(value) ? { array: carry(value as TypedArray) } : { value };
  if ('fields' in value.content)
    return {
      fields: Object.fromEntries(
        Object.entries(value.content.fields).map(([name, field]) => [name, pack(field, carry)]),
      ),
    };
  const { frame } = value.content;
  return { frame: { ...frame, columns: frame.columns.map((data) => packData(data, carry)) } };
}

export function unpack(sent: Sent, wrapFrame: (frame: Frame) => unknown): unknown {
  if ('column' in sent) return new Column(received(sent.column));
  if ('frame' in sent) return wrapFrame({ ...sent.frame, columns: sent.frame.columns.map(received) });
  if ('fields' in sent)
    return Object.fromEntries(Object.entries(sent.fields).map(([name, field]) => [name, unpack(field, wrapFrame)]));
  return 'array' in sent ? sent.array : sent.value;
}

export interface SentError {
  readonly name: string;
  readonly message: string;
  readonly labels?: readonly unknown[];
}

export function packError(error: unknown): SentError {
  const { name, message, labels } = error as SentError;
  return { name, message, labels };
}

export function unpackError({ name, message, labels }: SentError): Error {
  if (name === 'KeyError') return new errors.KeyError(message, labels);
  const classes: Record<string, (new (message: string) => Error) | undefined> = { ...errors, TypeError, RangeError };
  return new (classes[name] ?? Error)(message);
}
