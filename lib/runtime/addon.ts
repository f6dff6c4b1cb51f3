import { Fault, type Storage, type TypedArray } from '../../typings/addon';
import { InputError, LimitError } from '../errors';
import { count } from '../messages';
import { loadAddon } from './load';

export const MAX_ROWS = 2 ** 31 - 1;

interface ArrayType<T> {
  new (buffer: ArrayBuffer, byteOffset?: number, length?: number): T;
  readonly BYTES_PER_ELEMENT: number;
  readonly name: string;
}

/** In the order of `Storage`. */
export const ARRAY_TYPES: readonly ArrayType<TypedArray>[] = [
  Int8Array,
  Int16Array,
  Int32Array,
  BigInt64Array,
  Uint8Array,
  Uint16Array,
  Uint32Array,
  BigUint64Array,
  Float32Array,
  Float64Array,
];

/** A zeroed array, or a LimitError. */
export function allocate<T>(Type: ArrayType<T>, length: number): T {
  const bytes = length * Type.BYTES_PER_ELEMENT;
  try {
    return new Type(new ArrayBuffer(bytes));
  } catch (cause) {
    throw new LimitError(
      `out of memory for ${count(bytes, 'byte')}; work in smaller batches, or give the process more`,
      { cause },
    );
  }
}

const ERRORS = {
  [Fault.Type]: TypeError,
  [Fault.Range]: RangeError,
  [Fault.Limit]: LimitError,
  [Fault.Input]: InputError,
};

export const addon = loadAddon();

addon.setUp(
  (element: Storage, length) => allocate(ARRAY_TYPES[element], length),
  (fault, message) => new ERRORS[fault](message),
);
