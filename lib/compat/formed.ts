// A column as another system would hold it.
import { KeyForm } from '../../typings/compat';
import { Shape } from '../../typings/nested';
import { evenItems } from '../column/arrow/export';
import { cast, decode } from '../column/cast';
import { buffersOf, type Data, isAllMissing, like, nested, nulls, plain } from '../column/data';
import { BINARY, DATE, isFloat, STRING } from '../column/dtype';
import { typeText } from '../column/type-text';
import { addon } from '../runtime/addon';
import type { System } from './systems';

export interface Formed {
  readonly data: Data;
  /** One for each leaf, depth first. */
  readonly forms: readonly KeyForm[];
}

function respellUuids(given: Data, packed: boolean): Data {
  if (given.dtype === (packed ? BINARY : STRING)) return given;
  const data = decode(given);
  const { length, validity } = buffersOf(data);
  const cells = buffersOf(evenItems(data, packed ? 36 : 16)).values as Uint8Array;
  return plain(packed ? BINARY : STRING, length, {
    values: packed ? addon.parseUuids({ length, validity }, cells) : addon.printUuids(cells, length),
    offsets: addon.strideOffsets(length, packed ? 16 : 36),
    validity,
  });
}

function asHeld(data: Data, system: System): Data {
  const { logical, keepsNan, required } = data.traits;
  if (logical?.id === 'uuid') return respellUuids(data, system.packsUuids ?? false);
  if (logical?.id === 'date64') return cast(data, DATE);
  if (!isFloat(data.dtype) || data.categories || keepsNan || required) return data;
  // This NaN would reach the other system as a null.
  const buffers = buffersOf(data);
  return like(data, data.length, { ...buffers, validity: addon.buildValidity(buffers) });
}

/** Throws a TypeError for a type that the system lacks, unless no cell has a value. */
export function formedFor(system: System, given: Data): Formed {
  const { nested: parts, traits } = given;
  if (parts && system.nests && traits.logical?.id !== 'interval') {
    if (parts.shape === Shape.List || parts.shape === Shape.Struct) {
      const inner = parts.children.map((child) => formedFor(system, child));
      const children = inner.map(({ data }) => data);
      return { data: nested(given.length, { ...parts, children }), forms: inner.flatMap(({ forms }) => forms) };
    }
  }
  const data = asHeld(given, system);
  const form = system.formOf(data.dtype, traits.logical);
  if (form !== undefined) return { data, forms: [form] };
  if (isAllMissing(data)) return { data: nulls(data.length), forms: [KeyForm.Bytes] };
  throw new TypeError(`${system.name} has no hash for ${typeText(given)}; ${system.remedy(given.dtype)}`);
}
