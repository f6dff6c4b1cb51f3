// From a footer's list of schema elements to columns, with every layout that lists and maps have had.
import { Shape } from '../../../../typings/nested';
import type { Nesting } from '../../../../typings/parquet-read';
import { InputError } from '../../../errors';
import { Converted, Repetition, type SchemaElement } from '../format';
import { leafType, type LeafType, storedType } from './leaf-type';

const MAX_DEPTH = 200;

export interface SchemaNode {
  readonly element: SchemaElement;
  readonly children: readonly SchemaNode[];
  /** Of a leaf: its place among the chunks of a row group. */
  readonly column: number;
}

/** The top-level nodes, and how many leaves there are. */
export function schemaTree(elements: readonly SchemaElement[]): { nodes: readonly SchemaNode[]; leaves: number } {
  let [next, leaves] = [0, 0];
  const parse = (depth: number): SchemaNode => {
    if (depth > MAX_DEPTH) throw new InputError(`the schema is nested more than ${MAX_DEPTH} deep, which is the limit`);
    const element = elements[next++] as SchemaElement | undefined;
    if (!element) throw new InputError('the Parquet footer is damaged: its schema is cut off');
    const children = [];
    while (children.length < (element.numChildren ?? 0)) children.push(parse(depth + 1));
    const isLeaf = depth > 0 && children.length === 0 && element.type !== undefined;
    return { element, children, column: isLeaf ? leaves++ : -1 };
  };
  const { children } = parse(0);
  if (next < elements.length) throw new InputError('the Parquet footer is damaged: its schema has parts left over');
  return { nodes: children, leaves };
}

interface Named extends Nesting {
  readonly name: string;
  readonly required: boolean;
}

export interface LeafField extends Named {
  readonly element: SchemaElement;
  readonly column: number;
  /** An INT96's unit is only settled by its values. */
  type: LeafType;
  dropsDigits: boolean;
}

export interface GroupField extends Named {
  readonly shape: Shape.List | Shape.Map | Shape.Struct | Shape.Variant;
  readonly children: readonly Field[];
}

export type Field = LeafField | GroupField;

export const leavesOf = (field: Field): LeafField[] =>
  'children' in field ? field.children.flatMap(leavesOf) : [field];

const isRepeated = ({ element }: SchemaNode): boolean => element.repetition === Repetition.Repeated;

const itemsOf = ({ definition, slotRepetition }: Nesting): Nesting => ({
  definition: definition + 1,
  slotDefinition: definition + 1,
  slotRepetition: slotRepetition + 1,
});

/** Whether the repeated part of a list is the item itself, as it was before lists had three levels. */
function isItem(repeated: SchemaNode, list: string): boolean {
  const { children, element } = repeated;
  return (
    children.length !== 1 || isRepeated(children[0]) || element.name === 'array' || element.name === `${list}_tuple`
  );
}

function groupOf(node: SchemaNode, own: Named, inVariant: boolean): GroupField {
  const { logical, converted } = node.element;
  const [repeated] = node.children;
  const wraps = node.children.length === 1 && isRepeated(repeated);
  const isMap =
    wraps && (logical?.map !== undefined || converted === Converted.Map || converted === Converted.MapKeyValue);
  const items = itemsOf(own);
  if (isMap && repeated.children.length === 2) {
    const children = ['key', 'value'].map((name, i) => ({ ...fieldOf(repeated.children[i], items, inVariant), name }));
    return {
      ...own,
      shape: Shape.Map,
      children: [{ ...items, name: 'entries', required: true, shape: Shape.Struct, children }],
    };
  }
  // A map without values is a list of its keys.
  if (isMap || (wraps && (logical?.list !== undefined || converted === Converted.List))) {
    const item = isItem(repeated, own.name)
      ? valueOf(repeated, items, inVariant)
      : fieldOf(repeated.children[0], items, inVariant);
    return { ...own, shape: Shape.List, children: [item] };
  }
  const variant = !inVariant && logical?.variant !== undefined;
  const children = node.children.map((child) => fieldOf(child, own, inVariant || variant));
  return { ...own, shape: variant ? Shape.Variant : Shape.Struct, children };
}

/** One value of the node, whether or not it repeats. */
function valueOf(node: SchemaNode, parent: Nesting, inVariant: boolean): Field {
  const { element, column } = node;
  const { slotDefinition, slotRepetition } = parent;
  const required = element.repetition !== Repetition.Optional;
  const own = {
    name: element.name,
    required,
    slotDefinition,
    slotRepetition,
    definition: parent.definition + Number(!required),
  };
  if (node.children.length > 0) return groupOf(node, own, inVariant);
  if (column < 0) throw new InputError('it has a group without columns');
  // A VARIANT holds a UUID as its bytes.
  const type = inVariant && element.logical?.uuid ? storedType(element) : leafType(element);
  // V8 takes a slow path for fields that follow a spread, which a table of many small files would feel.
  return { element, column, type, dropsDigits: false, ...own };
}

const TOP: Nesting = { slotDefinition: 0, slotRepetition: 0, definition: 0 };

export function fieldOf(node: SchemaNode, parent = TOP, inVariant = false): Field {
  const { repetition = Repetition.Required, name } = node.element;
  if (repetition < Repetition.Required || repetition > Repetition.Repeated)
    throw new InputError('it is neither required, optional nor repeated');
  if (!isRepeated(node)) return valueOf(node, parent, inVariant);
  const { slotDefinition, slotRepetition, definition } = parent;
  const children = [valueOf(node, itemsOf(parent), inVariant)];
  return { name, required: true, slotDefinition, slotRepetition, definition, shape: Shape.List, children };
}
