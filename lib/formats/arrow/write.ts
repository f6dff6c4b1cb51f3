// Frames as Arrow IPC. Most chunks are the frames' own memory.
import type { TypedArray } from '../../../typings/addon';
import { countNulls, exportArray, type Recode, withEntries } from '../../column/arrow/export';
import { fieldsOf } from '../../column/arrow/fields';
import { type ArrowArray, entriesField, type Field, Layout, layoutOf, NO_BYTES } from '../../column/arrow/model';
import { cast, sameCategories } from '../../column/cast';
import { concat } from '../../column/concat';
import { buffersOf, coded, type Data, fromArray, isCategory } from '../../column/data';
import { distinctEntries } from '../../column/dictionary';
import type { Frame } from '../../column/frame';
import { arraysMade } from '../../column/lending';
import { decode, take } from '../../column/take';
import { inColumn } from '../../messages';
import { unnamed } from '../../ops/keys';
import { addon, allocationCount, free } from '../../runtime/addon';
import type { Encoder } from '../batch';
import { describeDtypes, DTYPES_KEY, storable } from '../stored-types';
import { int64Structs } from './flatbuffers';
import { type Block, encodeFooter } from './footer';
import { encodeMessage, END_OF_STREAM, Kind } from './messages';
import { FILE_MAGIC } from '../arrow-signature';
import { type Schema, writeSchema } from './schema';

const PADDING = new Uint8Array(8);

/** The metadata, and then the body in chunks. With an id, the one array is that dictionary. */
function encodeBatch(
  fields: readonly Field[],
  arrays: readonly ArrowArray[],
  length: number,
  id?: number,
): Uint8Array[] {
  const [nodes, regions, body]: [number[][], number[][], Uint8Array[]] = [[], [], []];
  let size = 0;
  const add = (field: Field, array: ArrowArray): void => {
    const { layout } = layoutOf(field);
    const { validity = NO_BYTES, offsets, values } = array;
    nodes.push([array.length, layout === Layout.Null ? array.length : countNulls(array)]);
    const buffers =
      layout === Layout.Null ? [] : layout === Layout.Union ? [values, offsets] : [validity, offsets, values];
    for (const bytes of buffers.filter((buffer) => buffer !== undefined)) {
      regions.push([size, bytes.length]);
      if (bytes.length > 0) body.push(bytes);
      if (bytes.length % 8 > 0) body.push(PADDING.subarray(bytes.length % 8));
      size += Math.ceil(bytes.length / 8) * 8;
    }
    array.children.forEach((child, i) => add(field.children[i], child));
  };
  arrays.forEach((array, i) => add(fields[i], array));
  const records = [length, int64Structs(nodes), int64Structs(regions)];
  const metadata =
    id === undefined ? encodeMessage(Kind.Records, records, size) : encodeMessage(Kind.Dictionary, [id, records], size);
  return [metadata, ...body];
}

const codedFields = (field: Field): Field[] => (field.dictionary ? [field] : field.children.flatMap(codedFields));

const sameEntries = (a: Data, b: Data): boolean =>
  sameCategories({ values: a, ordered: true, unknown: 'error' }, { values: b, ordered: true, unknown: 'error' });

/** Categories stay categories, with the entries of each part in turn. */
function joinColumn(parts: readonly Data[]): Data {
  const [first] = parts;
  if (!isCategory(first)) return first.traits.categorical ? concat(parts) : decode(concat(parts));
  if (parts.length === 1) return first;
  const ordered = first.categories?.ordered ?? false;
  const own = parts.map((part) => withEntries(part, ordered));
  const { values } = distinctEntries(concat([...new Set(own.map(({ categories }) => categories?.values as Data))]));
  return { ...concat(own.map((part) => cast(part, { values, ordered, unknown: 'error' }))), traits: first.traits };
}

/** Frames of the same columns and types, as one record batch takes them. */
export function joinParts(parts: readonly Frame[]): Frame {
  const columns = parts[0].columns.map((_, i) => joinColumn(parts.map((part) => part.columns[i])));
  return { names: parts[0].names, columns, numRows: parts.reduce((total, part) => total + part.numRows, 0) };
}

/**
 * Few readers take deltas. So a stream replaces a dictionary that changes, and a file, which cannot, merges each into
 * one that follows the last rows.
 */
class ArrowEncoder implements Encoder {
  #schema: Schema | undefined;
  #size = 0;
  readonly #blocks = { dictionaries: [] as Block[], records: [] as Block[] };
  /** By id: the entries that the codes so far stand for, and those that were last written. */
  readonly #entries = new Map<number, Data>();
  readonly #written = new Map<number, Data>();
  /** The arrays of the entries that were made here. */
  readonly #merged = new Map<number, TypedArray[]>();

  constructor(
    private readonly isFile: boolean,
    private readonly oneTable: boolean,
  ) {}

  #place(chunks: Uint8Array[], list?: Block[]): Uint8Array[] {
    const size = chunks.reduce((total, chunk) => total + chunk.length, 0);
    if (this.isFile) list?.push([this.#size, chunks[0].length, size - chunks[0].length]);
    this.#size += size;
    return chunks;
  }

  readonly #recode: Recode = (id, data) => {
    const [known, own] = [this.#entries.get(id), data.categories?.values as Data];
    if (known && sameEntries(known, own)) return data;
    if (!known || !this.isFile) {
      this.#entries.set(id, own);
      return data;
    }
    const mapping = addon.lookUp([buffersOf(known)], [buffersOf(own)], false);
    const fresh = addon.flaggedRows(addon.flagPresent(mapping), false);
    fresh.forEach((entry, i) => (mapping[entry] = known.length + i));
    const values = fresh.length > 0 ? this.#extend(id, known, take(own, fresh)) : known;
    return coded(fromArray(addon.joinCodes([buffersOf(data)], [mapping])), {
      values,
      ordered: false,
      unknown: 'error',
    });
  };

  #extend(id: number, known: Data, fresh: Data): Data {
    const since = allocationCount();
    const values = concat([known, fresh]);
    // Left to the collector, the earlier copies of a large dictionary would pile up.
    if (this.#written.get(id) !== known) free(...(this.#merged.get(id) ?? []));
    this.#merged.set(id, arraysMade(unnamed(values), since));
    this.#entries.set(id, values);
    return values;
  }

  /** Those of the fields' dictionaries that have changed. */
  #dictionaries(fields: readonly Field[]): Uint8Array[] {
    return fields.flatMap(codedFields).flatMap((field) => {
      const id = field.dictionary?.id as number;
      const [entries, plain] = [this.#entries.get(id) as Data, entriesField(field)];
      if (this.#written.get(id) === entries) return [];
      this.#written.set(id, entries);
      const array = inColumn(field.name, () => exportArray(plain, entries));
      return this.#place(encodeBatch([plain], [array], entries.length, id), this.#blocks.dictionaries);
    });
  }

  write(given: Frame): Uint8Array[] {
    const { names, columns, numRows } = storable(given);
    let head: Uint8Array[] = [];
    if (!this.#schema) {
      this.#schema = { fields: fieldsOf(names, columns, true), metadata: [[DTYPES_KEY, describeDtypes(given)]] };
      head = this.#place([
        ...(this.isFile ? [FILE_MAGIC] : []),
        encodeMessage(Kind.Schema, writeSchema(this.#schema), 0),
      ]);
    }
    const { fields } = this.#schema;
    const arrays = fields.map((field, i) => inColumn(field.name, () => exportArray(field, columns[i], this.#recode)));
    // The categories of one table are known at once, and a file that has them first is a stream as well.
    const settled = fields.filter((_, i) => !this.isFile || (this.oneTable && isCategory(columns[i])));
    return head.concat(
      this.#dictionaries(settled),
      this.#place(encodeBatch(fields, arrays, numRows), this.#blocks.records),
    );
  }

  finish(): Uint8Array[] {
    if (!this.isFile || !this.#schema) return [END_OF_STREAM];
    const last = this.#dictionaries(this.#schema.fields);
    return [...last, END_OF_STREAM, encodeFooter(this.#schema, this.#blocks.dictionaries, this.#blocks.records)];
  }
}

/** `oneTable` says that all frames are slices of one. */
export function arrowEncoder(format: 'stream' | 'file', oneTable: boolean): Encoder {
  return new ArrowEncoder(format === 'file', oneTable);
}
