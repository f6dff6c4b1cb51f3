import { type Check, type Checked, entriesOf, names, oneOf } from '../arguments';
import { type Frame, sliceRows } from '../column/frame';
import { compareCodePoints } from '../column/wtf8';
import { InputError, KeyError, LimitError } from '../errors';
import { count, show, suggest, within } from '../messages';
import { fieldName } from './names';
import { type Limits, SCALAR_TYPES, type ScalarType } from './scalars';
import { Shape } from './shape';
import { Stamps } from './stamps';

export interface SchemaField {
  name: string;
  type: ScalarType | 'RECORD';
  mode: 'NULLABLE' | 'REQUIRED' | 'REPEATED';
  fields?: SchemaField[];
}

/** A field is named by its path in the data, such as 'address.city'. */
export interface SchemaOptions {
  required?: string | readonly string[];
  /** In place of the inferred types. */
  fieldTypes?: Readonly<Record<string, ScalarType>>;
}

const fieldTypes: Check<Map<string, ScalarType>> = (value, name) =>
  new Map(entriesOf(value, name).map(([path, type]) => [path, oneOf(SCALAR_TYPES)(type, `the type of ${show(path)}`)]));

export const SCHEMA_OPTIONS = { required: names, fieldTypes };

/** A schema's field, with where its values come from. */
export interface Field extends Omit<SchemaField, 'fields'> {
  readonly source: string;
  readonly path: string;
  readonly fields?: Field[];
  readonly shape: Shape;
  /** Whether the type is from `fieldTypes`. */
  readonly declared: boolean;
  readonly limits?: Limits;
}

const MAX_FIELDS = 10_000;
/** Few enough for the arrays of their parts to die young. */
export const PIECE_ROWS = 8192;

export class SchemaBuilder {
  readonly #root = new Shape();
  readonly #stamps = new Stamps();
  #rows = 0;

  get rows(): number {
    return this.#rows;
  }

  add(frame: Frame): void {
    this.#stamps.add(frame);
    for (let from = 0; from === 0 || from < frame.numRows; from += PIECE_ROWS) {
      const { names, columns, numRows } = sliceRows(frame, from, Math.min(frame.numRows, from + PIECE_ROWS));
      names.forEach((name, i) => {
        let at = 0;
        within(
          () => `row ${this.#rows + at}, field ${show(name)}`,
          () => this.#root.child(name).addColumn(columns[i], (row) => (at = row)),
        );
      });
      this.#rows += numRows;
    }
  }

  /** `fieldTypes` may name a field that the data lacks, if it is `known`. */
  finish(
    { required = [], fieldTypes = new Map<string, ScalarType>() }: Checked<typeof SCHEMA_OPTIONS>,
    known: (path: string) => boolean = () => false,
  ): Field[] {
    const paths: string[] = [];
    const describe = (source: string, shape: Shape, parent: string): Field => {
      const path = parent + source;
      paths.push(path);
      const type = fieldTypes.get(path) ?? this.#stamps.typeOf(path) ?? shape.type;
      const repeated = shape.isList && type !== 'JSON';
      if (repeated && required.includes(path))
        throw new RangeError(`field ${show(path)} is REPEATED, so it cannot be REQUIRED too`);
      const mode = repeated ? 'REPEATED' : required.includes(path) ? 'REQUIRED' : 'NULLABLE';
      // Nested fields are sorted, as their order in the data may change from row to row.
      const fields =
        type === 'RECORD'
          ? describeAll(
              [...shape.children].sort(([a], [b]) => compareCodePoints(a, b)),
              `${path}.`,
            )
          : undefined;
      return { source, path, name: fieldName(source), type, mode, fields, shape, declared: fieldTypes.has(path) };
    };
    const describeAll = (shapes: Iterable<[string, Shape]>, parent: string): Field[] =>
      distinct(Array.from(shapes, ([source, shape]) => describe(source, shape, parent)));
    const fields = describeAll(this.#root.children, '');
    const unknown = [...required, ...[...fieldTypes.keys()].filter((path) => !known(path))].filter(
      (path) => !paths.includes(path),
    );
    if (unknown.length > 0)
      throw new KeyError(`the data has no field ${show(unknown[0])}${suggest(unknown[0], paths)}`, unknown);
    if (paths.length > MAX_FIELDS)
      throw new LimitError(
        `there are ${count(paths.length, 'field')}, and BigQuery takes ${count(MAX_FIELDS)}; give a record with many names the type JSON`,
      );
    return fields;
  }
}

/** Telling them apart by a suffix would make one field's name depend on the other's being there. */
function distinct(fields: Field[]): Field[] {
  const seen = new Map<string, Field>();
  for (const field of fields) {
    const other = seen.get(field.name.toLowerCase());
    if (other)
      throw new InputError(
        `fields ${show(other.path)} and ${show(field.path)} would both be ${show(field.name)} in BigQuery, which ignores case; rename one`,
      );
    seen.set(field.name.toLowerCase(), field);
  }
  return fields;
}

export function publicSchema(fields: readonly Field[]): SchemaField[] {
  return fields.map(({ name, type, mode, fields }) => ({
    name,
    type,
    mode,
    ...(fields && { fields: publicSchema(fields) }),
  }));
}
