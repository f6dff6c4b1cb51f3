// Arrow arrays of any type as columns, with every length, offset and code checked.
import type { Buffers } from '../../../typings/addon';
import { Storage } from '../../../typings/addon';
import { Shape } from '../../../typings/nested';
import { addon } from '../../runtime/addon';
import { buffersOf, coded, type Data, fromArray, fromTypedArray, nested, nullable, withTraits } from '../data';
import { distinctEntries, hiddenCodes, withDictionary } from '../dictionary';
import { STRING } from '../dtype';
import { decode, slice, take } from '../take';
import { restoreExtension } from './extensions';
import { elements, fixedWidth, importFlat, integerDtype, offsetsOf } from './import-flat';
import { type ArrowArray, entriesField, type Field, Layout, layoutOf, NO_BYTES, TypeId } from './model';

/** Where an array stands. */
interface Place {
  /** Whether it comes from a file, whose text is checked. */
  readonly stored: boolean;
  readonly inside: boolean;
  /** The rows that its parent has. */
  readonly present?: Uint8Array;
}

/** Batches often share a dictionary or the members of a dense union, and then share the work on them. */
const distinctDictionaries = new WeakMap<Data, ReturnType<typeof distinctEntries>>();
const unionMembers = new WeakMap<ArrowArray, Data>();

const isText = ({ dtype }: Data): boolean => dtype.kind === 'string' || dtype.kind === 'binary';

function category(field: Field, array: ArrowArray, inside: boolean): Data {
  const { codes: type, ordered } = field.dictionary as NonNullable<Field['dictionary']>;
  const entries = array.dictionary ?? importArray(entriesField(field), emptyArray(entriesField(field)), false);
  let codes: Buffers = buffersOf(fixedWidth(array, integerDtype(type)));
  addon.validate({ ...codes, dictionary: entries.length });
  // Arrow lets a dictionary repeat a value, or hold a null.
  const distinct = distinctDictionaries.get(entries) ?? distinctEntries(decode(entries));
  distinctDictionaries.set(entries, distinct);
  const { values, recoding } = distinct;
  if (recoding) codes = fromArray(addon.joinCodes([codes], [recoding]));
  const data = coded(codes, { values, ordered, unknown: 'error' });
  if (!inside) return data;
  // No cell shows that its parts were coded.
  return withTraits(isText(values) ? hiddenCodes(codes, values) : decode(data), { categorical: { ordered } });
}

function firstRows(data: Data, length: number): Data {
  if (data.length < length) throw new RangeError('a child has fewer rows than its parent needs');
  return slice(data, 0, length);
}

function lists(field: Field, array: ArrowArray, { stored }: Place): Data {
  const { length, validity, offsets = NO_BYTES, sizes = NO_BYTES, base = 0 } = array;
  const { layout, width } = layoutOf(field);
  // Under a missing list there may be missing items, whatever their type says.
  const spread = layout === Layout.FixedList && validity ? NO_BYTES : undefined;
  const items = importAt(field.children[0], array.children[0], { stored, inside: true, present: spread });
  const shape = field.type.id === TypeId.Map ? Shape.Map : Shape.List;
  const make = (starts: Int32Array, child: Data): Data =>
    nested(length, { shape, validity, offsets: starts, names: [field.children[0].name], children: [child] });
  if (layout === Layout.List) return make(offsetsOf(array, width, items.length), items);
  if (layout === Layout.ListViews) {
    const placed = addon.listViewItems(array, offsets, sizes, width, base, items.length);
    return make(placed.offsets, take(items, placed.values));
  }
  const child = firstRows(items, length * width);
  return withTraits(make(addon.strideOffsets(length, width), child), { logical: { id: 'fixed', size: width } });
}

function structs({ children: fields }: Field, { length, validity, children }: ArrowArray, place: Place): Data {
  const within = { stored: place.stored, inside: true, present: validity ?? place.present };
  return nested(length, {
    shape: Shape.Struct,
    validity,
    names: fields.map(({ name }) => name),
    children: fields.map((field, i) => firstRows(importAt(field, children[i], within), length)),
  });
}

function unions({ type, children: fields }: Field, array: ArrowArray, { stored }: Place): Data {
  const { length, validity, values = NO_BYTES, offsets = NO_BYTES } = array;
  const { dense = false, typeIds = [] } = type;
  const members = array.children.map((child, i) => {
    const member =
      (stored && unionMembers.get(child)) || nullable(importAt(fields[i], child, { stored, inside: true }));
    unionMembers.set(child, member);
    return member;
  });
  const lengths = Int32Array.from(members, (member) => member.length);
  const rows = addon.unionRows(array, values, dense ? offsets : undefined, Uint8Array.from(typeIds), lengths);
  const spread = members.map((member, i) =>
    dense || validity ? take(member, rows.positions[i]) : firstRows(member, length),
  );
  const names = ['', ...fields.map(({ name }) => name)];
  const data = nested(length, {
    shape: Shape.Union,
    validity,
    names,
    children: [fromTypedArray(rows.picks), ...spread],
  });
  return withTraits(data, { logical: { id: 'union', dense, typeIds } });
}

function runs({ children: fields }: Field, { length, base = 0, children }: ArrowArray, place: Place): Data {
  const { width } = layoutOf(fields[0]);
  const ends = elements(children[0].values, Storage.Uint8, children[0].length * width) as Uint8Array;
  const values = firstRows(importAt(fields[1], children[1], { ...place, present: undefined }), children[0].length);
  const positions = addon.runPositions(ends, width, base, length);
  if (!isText(values) || values.categories) return take(values, positions);
  return withTraits(withDictionary(fromArray(positions), values), values.traits);
}

/** Some writers call a field required though it has nulls. A `present` without bytes excuses every null. */
function lacksRows({ length, validity }: ArrowArray, present: Uint8Array | undefined): boolean {
  if (!validity || !present) return validity !== undefined;
  const lacking = (byte: number, i: number): boolean =>
    (byte & ~validity[i] & ((1 << Math.max(0, Math.min(8, length - 8 * i))) - 1)) !== 0;
  return present.some(lacking);
}

function importStorage(field: Field, array: ArrowArray, place: Place): Data {
  switch (layoutOf(field).layout) {
    case Layout.List:
    case Layout.ListViews:
    case Layout.FixedList:
      return lists(field, array, place);
    case Layout.Struct:
      return structs(field, array, place);
    case Layout.Union:
      return unions(field, array, place);
    case Layout.Runs:
      return runs(field, array, place);
    default: {
      const data = importFlat(field.type, array);
      if (place.stored && data.dtype === STRING && field.type.id !== TypeId.Null) addon.checkArrowText(buffersOf(data));
      return data;
    }
  }
}

function importAt(field: Field, array: ArrowArray, place: Place): Data {
  const { length, validity } = array;
  if (validity && 8 * validity.length < length) throw new RangeError('there are fewer validity bits than rows');
  const data = field.dictionary
    ? category(field, array, place.inside)
    : restoreExtension(field, array, importStorage(field, array, place));
  // In these, a null can come from elsewhere than the array's own bits.
  const indirect =
    [TypeId.Null, TypeId.Union, TypeId.RunEndEncoded].includes(field.type.id) ||
    (array.dictionary !== undefined && buffersOf(array.dictionary).validity !== undefined);
  const required = !field.nullable && !indirect && !lacksRows(array, place.present);
  return required ? withTraits(data, { required }) : nullable(data);
}

/** `stored` says that the buffers are a file's. Whatever does not add up is a RangeError. */
export function importArray(field: Field, array: ArrowArray, stored: boolean): Data {
  return importAt(field, array, { stored, inside: false });
}

export function emptyArray({ children }: Field): ArrowArray {
  return { length: 0, children: children.map(emptyArray) };
}
