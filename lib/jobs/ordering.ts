// CSV text in a dedupe's `orderBy` is written as it came, but ordered as the type that it would be inferred as.
import { countMissing } from '../column/data';
import { parseDtype, STRING } from '../column/dtype';
import { columnsOf, type Frame, mapColumns } from '../column/frame';
import { decode } from '../column/take';
import { InputError } from '../errors';
import { Inference, readInferred } from '../formats/csv/inference';
import { spelledAs } from '../formats/names';
import { show } from '../messages';
import { timeZone } from '../time/zone';
import type { Side } from './side';

/** Plain JSON, as it is part of a plan. */
export interface Ordering {
  readonly types: readonly (readonly [column: string, dtype: string])[];
  readonly decimal: '.' | ',' | undefined;
  readonly timeZone: string | undefined;
}

/** Takes one pass over those of the columns that are text only for want of a type. */
export async function inferOrdering(side: Side, orderBy: readonly string[]): Promise<Ordering | undefined> {
  const { format, options, name: file } = side.input;
  if (format !== 'csv' && format !== 'tsv') return undefined;
  const declared = Array.from(options.types?.keys() ?? [], (name) => spelledAs(side.schema.names, name, file));
  const names = orderBy.filter((name) => side.column(name)?.dtype === STRING && !declared.includes(name));
  if (names.length === 0) return undefined;
  const context = { options: { decimal: options.decimal }, notice: () => undefined };
  const columns = names.map((name) => ({ name, inference: new Inference(), present: false }));
  for await (const frame of side.rows(names, { again: true })) {
    columnsOf(frame, names).forEach((text, i) => {
      columns[i].inference.observe(decode(text), 0, undefined, context);
      columns[i].present ||= countMissing(text) < text.length;
    });
    if (columns.every(({ inference, present }) => present && inference.dtype === STRING)) break;
  }
  for (const { name, inference, present } of columns) {
    if (present && inference.dtype === STRING)
      side.input.notice(
        `column ${show(name)} is ordered as text; if it holds numbers or times, give it a type with the option types`,
      );
  }
  const types = columns.map(({ name, inference }) => [name, inference.dtype.name] as const);
  return { types, decimal: options.decimal, timeZone: options.timeZone?.name };
}

/** The frame with those columns in their types. */
export function orderedAs(ordering: Ordering | undefined, frame: Frame): Frame {
  if (!ordering) return frame;
  const types = new Map(ordering.types);
  const options = {
    decimal: ordering.decimal,
    timeZone: ordering.timeZone === undefined ? undefined : timeZone(ordering.timeZone, 'timeZone'),
  };
  return mapColumns(frame, (data, name) => {
    const dtype = parseDtype(types.get(name) ?? 'string');
    if (dtype === STRING) return data;
    return readInferred(decode(data), dtype, options, (_row, problem) => {
      throw new InputError(problem);
    });
  });
}
