// JSON as the type of the column that it meets, so that a file equals its own JSON or CSV copy.
import { Seen } from '../../../typings/json';
import { Shape } from '../../../typings/nested';
import { cast, decode, tryCast } from '../../column/cast';
import { bitsOf, buffersOf, countMissing, type Data, fromJsonText, nested, plain, withTraits } from '../../column/data';
import { ARRAY_DTYPES, BINARY, BOOL, STRING } from '../../column/dtype';
import { Storage } from '../../../typings/addon';
import { addon } from '../../runtime/addon';
import { fieldsIn, type Members, membersIn, scalarsIn, spread, textBuffers } from './layers';

const NUMBERS = Seen.Int | Seen.WideInt | Seen.Float | Seen.Inexact;

const validityOf = (data: Data): Uint8Array | undefined => (data.nested ?? buffersOf(data)).validity;

function countValid(validity: Uint8Array | undefined, length: number): number {
  return validity ? length - addon.countMissing({ ...bitsOf(validity, length), validity }) : length;
}

/** `typed` where it has a value, and else what was given. */
function orElse(typed: Data, given: Data): Data {
  const { length } = typed;
  if (countValid(validityOf(typed), length) === countValid(validityOf(given), length)) return typed;
  const picks = cast(plain(BOOL, length, bitsOf(validityOf(typed), length)), ARRAY_DTYPES[Storage.Int8]);
  return nested(length, { shape: Shape.Union, names: ['', 'given', 'typed'], children: [picks, given, typed] });
}

/** What is no value of the type is missing. */
function readText(text: Data, { dtype }: Data): Data {
  return dtype === BINARY ? plain(BINARY, text.length, addon.decodeBase64(buffersOf(text))) : tryCast(text, dtype).data;
}

function readScalars(cells: Data, model: Data): Data {
  const { kind } = model.dtype;
  const kinds = Seen.String | (kind === 'bool' ? Seen.Bool : kind === 'number' || kind === 'timedelta' ? NUMBERS : 0);
  return readText(scalarsIn(cells, kinds), model);
}

function readStruct(cells: Data, names: readonly string[], models: readonly Data[]): Data {
  const { validity, fields } = fieldsIn(cells);
  const none = {
    parents: new Int32Array(),
    values: fromJsonText(plain(STRING, 0, { values: new Uint8Array(), offsets: new Int32Array(1) })),
  };
  const children = names.map((name, i) => {
    const { values, parents } = fields.get(name) ?? none;
    return spread(read(values, models[i], values), parents, cells.length);
  });
  // An object with a value under another name does not fit.
  for (const name of names) fields.delete(name);
  for (const { values, parents } of fields.values()) {
    if (countMissing(values.nested?.children[0] as Data) === values.length) continue;
    const present = textBuffers(values).validity;
    parents.forEach((row, i) => {
      if (!present || (present[i >> 3] >> (i & 7)) & 1) validity[row >> 3] &= ~(1 << (row & 7));
    });
  }
  return nested(cells.length, { shape: Shape.Struct, validity, names, children });
}

/** A map is written as an object if it is empty or its keys are text, and else as a list of its entries. */
function readMap(cells: Data, entries: Data, given: Data): Data {
  const { names, children } = entries.nested as NonNullable<Data['nested']>;
  const map = ({ validity, offsets }: Members, items: Data): Data =>
    nested(cells.length, { shape: Shape.Map, validity, offsets, children: [items] });
  const [objects, lists] = [membersIn(cells, true), membersIn(cells, false)];
  const listed = readStruct(lists.values, names, children);
  // A map's entries are structs and nothing else, so one that does not fit spoils its cell.
  const fitting = validityOf(listed) as Uint8Array;
  if (countValid(fitting, listed.length) < listed.length) {
    lists.parents.forEach((row, i) => {
      if (!((fitting[i >> 3] >> (i & 7)) & 1)) lists.validity[row >> 3] &= ~(1 << (row & 7));
    });
  }
  if (objects.parents.length === 0) {
    const validity = lists.validity.map((bits, i) => bits | objects.validity[i]);
    return orElse(map({ ...lists, validity }, listed), given);
  }
  const text = objects.names as Data;
  const keys = children[0].nested ? text : orElse(readText(text, children[0]), text);
  const values = read(objects.values, children[1], objects.values);
  const fromObjects = map(objects, nested(text.length, { shape: Shape.Struct, names, children: [keys, values] }));
  if (countValid(lists.validity, cells.length) === 0) return orElse(fromObjects, given);
  return orElse(fromObjects, orElse(map(lists, listed), given));
}

/** `given` holds the same rows as `cells`, and stands in for those that do not fit. */
function read(cells: Data, model: Data, given: Data): Data {
  const typed = (data: Data): Data => orElse(withTraits(data, { logical: model.traits.logical }), given);
  if (!model.nested) return model.cells ? given : typed(readScalars(cells, model));
  const { shape, names, children } = model.nested;
  if (shape === Shape.Struct) return typed(readStruct(cells, names, children));
  if (shape === Shape.Map) return readMap(cells, children[0], given);
  if (shape !== Shape.List) return given;
  const { validity, offsets, values } = membersIn(cells, false);
  return orElse(
    nested(cells.length, { shape, validity, offsets, children: [read(values, children[0], values)] }),
    given,
  );
}

/** Reads JSON cells, or text that holds JSON, as the type of `model`. A cell that does not fit stays what it is. */
export function readLike(text: Data, model: Data): Data {
  if (text.nested) return text.nested.shape === Shape.Json ? read(text, model, text) : text;
  if (text.dtype !== STRING) return text;
  const bare = decode(text);
  // CSV has a string without its quotes, so there only other values are JSON.
  const cells = fromJsonText(scalarsIn(bare, NUMBERS | Seen.Bool | Seen.List | Seen.Object));
  return read(cells, model, orElse(cells, bare));
}
