// A column's full type, as `column.type` gives it.
import { Shape } from '../../typings/nested';
import { type Data, isCategory, type Nested } from './data';

const fieldName = (name: string): string => (/^[\p{L}\p{N}_]+$/u.test(name) ? name : JSON.stringify(name));

function nestedText({ shape, names, children }: Nested, size: number | undefined): string {
  const fields = (from: number): string[] =>
    children.slice(from).map((child, i) => `${fieldName(names[from + i])}: ${typeText(child)}`);
  switch (shape) {
    case Shape.List:
      return `list<${typeText(children[0])}${size === undefined ? '' : `, ${size}`}>`;
    case Shape.Map:
      return `map<${children[0].nested?.children.map(typeText).join(', ')}>`;
    case Shape.Struct:
      return `struct<${fields(0).join(', ')}>`;
    case Shape.Union:
      return `union<${fields(1).join(', ')}>`;
    default:
      return shape === Shape.Json ? 'json' : shape === Shape.Variant ? 'variant' : 'geometry';
  }
}

export function typeText(data: Data): string {
  const { dtype, nested, categories, traits } = data;
  const { logical } = traits;
  if (categories && isCategory(data)) return `category<${typeText(categories.values)}>`;
  switch (logical?.id) {
    case 'timestamp':
      return logical.zone === 'UTC' ? dtype.name : dtype.name.replace(']', () => `, ${logical.zone ?? 'naive'}]`);
    case 'time':
      return dtype.name.replace('timedelta', 'time').replace(']', logical.utc ? ', UTC]' : ']');
    case 'duration':
      return `duration[${logical.unit}]`;
    case 'half':
      return 'float16';
    case 'fixed':
      return nested ? nestedText(nested, logical.size) : `binary(${logical.size})`;
    case 'interval':
      return logical.parts === 'parquet' ? 'interval' : `interval[${logical.parts}]`;
    case 'union':
    case undefined:
      return nested ? nestedText(nested, undefined) : dtype.name;
    default:
      return logical?.id ?? dtype.name;
  }
}
