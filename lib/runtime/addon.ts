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

/** The array's place in ARRAY_TYPES, or -1. Its name is asked, since it may come from another context. */
export const storageOf = (array: TypedArray): number =>
  ARRAY_TYPES.findIndex((Type) => Type.name === array[Symbol.toStringTag]);

/** Each is told the size of every array before it is allocated. */
export const allocationWatchers = new Set<(bytes: number) => void>();

/** Zeroing smaller arrays costs next to nothing, and larger ones get fresh pages, which are zero already. */
const worthLeavingDirty = (bytes: number): boolean => bytes >= 1 << 14 && bytes < 1 << 30;

/** Smaller buffers are not worth freeing by hand. */
const LEAST_FREED = 1 << 14;

/** The buffers made here that are still in use, each with its place in the order of allocation. */
const serials = new WeakMap<ArrayBufferLike, number>();
let allocations = 0;

export const allocationCount = (): number => allocations;

/** False for every array that came from elsewhere. */
export const allocatedSince = ({ buffer }: ArrayBufferView, count: number): boolean =>
  (serials.get(buffer) ?? -1) >= count;

/** Frees each array's whole buffer at once, if `allocate` made it. No view of it may be needed any more. */
export function free(...arrays: (ArrayBufferView | undefined)[]): void {
  for (const array of arrays) if (array && serials.delete(array.buffer)) addon.freeBuffer(array.buffer);
}

/** An array, or a LimitError. A caller that writes every element may spare it the zeroing. */
export function allocate<T>(Type: ArrayType<T>, length: number, zeroed = true): T {
  const bytes = length * Type.BYTES_PER_ELEMENT;
  for (const watcher of allocationWatchers) watcher(bytes);
  try {
    const buffer = !zeroed && worthLeavingDirty(bytes) ? Buffer.allocUnsafeSlow(bytes).buffer : new ArrayBuffer(bytes);
    if (bytes >= LEAST_FREED) serials.set(buffer, allocations++);
    return new Type(buffer);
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
  (element: Storage, length, zeroed) => allocate(ARRAY_TYPES[element], length, zeroed),
  (fault, message) => new ERRORS[fault](message),
);
