// The schema of a Parquet file, and its leaves as the addon takes them.
import { Shape } from '../../../typings/nested';
import type { Physical } from '../../../typings/parquet';
import type { Leaf } from '../../../typings/parquet-write';
import { type Data, isCategory, type Nested } from '../../column/data';
import { STRING } from '../../column/dtype';
import type { Frame } from '../../column/frame';
import { show } from '../../messages';
import { Converted, Repetition, type SchemaElement } from './format';
import { leafType, PHYSICAL } from './write-leaf';

export interface StoredLeaf extends Leaf {
  readonly type: Physical;
  readonly names: string[];
  readonly isText: boolean;
}

export interface StoredSchema {
  readonly elements: SchemaElement[];
  readonly leaves: StoredLeaf[];
}

/** The way from the root to a node. */
interface Way {
  readonly names: string[];
  readonly path: number[];
  readonly optional: boolean[];
}

const ROOT: Way = { names: [], path: [], optional: [] };

const step = ({ names, path, optional }: Way, name: string, child: number, mayLack: boolean): Way => ({
  names: [...names, name],
  path: [...path, child],
  optional: [...optional, mayLack],
});

class SchemaBuilder implements StoredSchema {
  readonly elements: SchemaElement[] = [];
  readonly leaves: StoredLeaf[] = [];

  add(data: Data, parent: Way, name: string, child: number, required = data.traits.required): void {
    const optional = !required || data.traits.logical?.id === 'null';
    const way = step(parent, name, child, optional);
    const own = { name, repetition: optional ? Repetition.Optional : Repetition.Required };
    if (data.nested) this.#group(data.nested, way, own);
    else this.#leaf(data, way, own);
  }

  #group({ shape, names, children }: Nested, way: Way, own: SchemaElement): void {
    const repeated = (name: string, numChildren: number): SchemaElement => ({
      name,
      repetition: Repetition.Repeated,
      numChildren,
    });
    if (shape === Shape.List) {
      this.elements.push(
        { ...own, numChildren: 1, converted: Converted.List, logical: { list: {} } },
        repeated('list', 1),
      );
      this.add(children[0], { ...way, names: [...way.names, 'list'] }, 'element', 0);
    } else if (shape === Shape.Map) {
      this.elements.push(
        { ...own, numChildren: 1, converted: Converted.Map, logical: { map: {} } },
        repeated('key_value', 2),
      );
      const [key, value] = (children[0].nested as Nested).children;
      const entry = step(way, 'key_value', 0, false);
      this.add(key, entry, 'key', 0, true);
      this.add(value, entry, 'value', 1);
    } else if (shape === Shape.Variant) {
      this.elements.push({ ...own, numChildren: 2, logical: { variant: { version: 1 } } });
      ['metadata', 'value'].forEach((name, i) => this.add(children[i], way, name, i, true));
    } else {
      this.elements.push({ ...own, numChildren: children.length });
      children.forEach((field, i) => this.add(field, way, names[i], i));
    }
  }

  #leaf(data: Data, { names, path, optional }: Way, own: SchemaElement): void {
    const { form, order, ...annotations } = leafType(data);
    const type = PHYSICAL[form];
    this.elements.push({ ...own, ...annotations, type });
    this.leaves.push({
      name: Buffer.from(show(names.join('.'))),
      path: Int32Array.from(path),
      optional: Uint8Array.from(optional, Number),
      form,
      fixedSize: annotations.typeLength ?? 0,
      order,
      keepsEntries: isCategory(data) || data.traits.categorical !== undefined,
      type,
      names,
      isText: data.dtype === STRING,
    });
  }
}

/** For columns that went through `asStored`. */
export function storedSchema({ names, columns }: Frame): StoredSchema {
  const schema = new SchemaBuilder();
  schema.elements.push({ name: 'schema', numChildren: names.length });
  columns.forEach((data, i) => schema.add(data, ROOT, names[i], i));
  return schema;
}
