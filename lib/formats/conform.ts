// A file has one schema, which its first batch sets. Later batches are brought to it.
import { Shape } from '../../typings/nested';
import { cast } from '../column/cast';
import { sameLayout } from '../column/concat';
import { type Data, fromJsonText, isAllMissing, type Nested, nestedLike, nullable, withTraits } from '../column/data';
import { ANY } from '../column/dtype';
import { type Frame, mapColumns, selectColumns } from '../column/frame';
import { missingLike, trimmed } from '../column/take';
import { sharedTraits } from '../column/traits';
import { typeText } from '../column/type-text';
import { showSome } from '../messages';
import { printedCells } from './cell-text';
import { isUntyped } from './stored-types';

function asJson(data: Data): Data {
  return data.nested?.shape === Shape.Json
    ? data
    : fromJsonText(printedCells(data.dtype === ANY ? data : cast(data, ANY)));
}

/** Cells become their JSON text, so that everything is buffers. */
export const withoutCells = (frame: Frame): Frame =>
  mapColumns(frame, (data) => (isUntyped(data) ? asJson(data) : data));

function withChildren(data: Data, change: (child: Data, place: number) => Data): Data {
  return data.nested
    ? nestedLike(data, data.length, { ...data.nested, children: data.nested.children.map(change) })
    : data;
}

/** The model's fields, of which `data` may lack some or have another order. */
function fitFields(data: Data, model: Nested): Data | undefined {
  const { names, children, validity } = data.nested as Nested;
  if (new Set(names).size < names.length || !names.every((name) => model.names.includes(name))) return undefined;
  const fields = model.children.map((field, i) => {
    const place = names.indexOf(model.names[i]);
    return place < 0 ? missingLike(field, data.length) : fit(children[place], field);
  });
  return { ...data, buffers: undefined, nested: { ...model, validity, children: fields } };
}

function fitNested(data: Data, model: Nested): Data | undefined {
  const { shape, names, children } = model;
  if (shape === Shape.Json) return asJson(data);
  if (data.nested?.shape !== shape) return undefined;
  const own = data.nested;
  if (shape === Shape.Map) {
    // Files call a map's key and value by many names.
    const pair = children[0].nested as Nested;
    return withChildren(data, (entries) => withChildren(entries, (child, i) => fit(child, pair.children[i])));
  }
  if (own.offsets || (own.names.length === names.length && own.names.every((name, i) => name === names[i])))
    return withChildren(data, (child, i) => fit(child, children[i]));
  return shape === Shape.Struct ? fitFields(data, model) : undefined;
}

function fitValues(data: Data, model: Data): Data {
  if (!model.nested && data.dtype === model.dtype) return data;
  // Items outside a slice of a list are not for a cast to refuse.
  const fitted =
    model.nested && fitNested(data.nested && !sameLayout(data, model) ? trimmed(data) : data, model.nested);
  if (fitted) return fitted;
  if (isAllMissing(data)) return missingLike(model, data.length);
  if (!model.nested && data.dtype.kind === model.dtype.kind) return cast(data, model.dtype);
  const remedy = model.nested ? 'write them to a file on disk, or as an array of tables' : 'cast them to one dtype';
  const name = (column: Data): string => (model.nested ? typeText(column) : column.dtype.name);
  throw new TypeError(`the first batch has ${name(model)}, but a later one ${name(data)}; ${remedy}`);
}

function fit(data: Data, model: Data): Data {
  const fitted = fitValues(data, model);
  return fitted.traits === model.traits
    ? fitted
    : { ...fitted, traits: { ...model.traits, keepsNan: data.traits.keepsNan } };
}

/** Text has no dtypes, so there only the names must agree. */
export function conform(frame: Frame, model: Frame, typed: boolean): Frame {
  if (
    frame.names.length !== model.names.length ||
    !frame.names.every((name, i) => name === model.names[i] || model.names.includes(name))
  ) {
    throw new RangeError(
      `every batch needs the columns of the first, ${showSome(model.names)}, but one has ${showSome(frame.names)}`,
    );
  }
  let place = 0;
  const ordered = selectColumns(frame, model.names);
  return typed ? mapColumns(ordered, (data) => fit(data, model.columns[place++])) : ordered;
}

/** For a first batch that says nothing of the next: it must not rule out a missing value, or a present one. */
export function loosened(data: Data): Data {
  const open = data.traits.logical?.id === 'null' ? withTraits(data, { logical: undefined }) : data;
  return withChildren(nullable(open), loosened);
}

/** For a first batch of which all others are known: it keeps the part of its type that they share. */
export function sharedWith(data: Data, others: readonly Data[]): Data {
  if (isUntyped(data)) return data;
  const filled = others.filter((other) => sameLayout(data, other) || !isAllMissing(other));
  if (data.nested && !filled.every((other) => sameLayout(data, other))) return asJson(data);
  const typed = filled.filter((other) => other.traits.logical?.id !== 'null' || data.traits.logical?.id === 'null');
  const shared = typed.map(({ traits }) => traits).reduce(sharedTraits, data.traits);
  const traits = { ...shared, keepsNan: data.traits.keepsNan };
  const own = withChildren({ ...data, traits }, (child, i) =>
    sharedWith(
      child,
      typed.flatMap(({ nested }) => nested?.children[i] ?? []),
    ),
  );
  return typed.length < others.length ? nullable(own) : own;
}
