// Rows as the JSON Lines that BigQuery loads under a schema.
import { cast } from '../column/cast';
import { fieldsOf, isMissing, itemsOf } from '../column/cells';
import { STRING } from '../column/dtype';
import { type Frame, inPieces } from '../column/frame';
import { toValues } from '../column/to-values';
import { InputError } from '../errors';
import { show } from '../messages';
import { WRITERS } from './scalars';
import type { Field } from './schema';

const MAX_ROW_BYTES = 100e6;
const PIECE_BYTES = 1 << 20;

const WHY: Partial<Record<Field['type'], string>> = {
  TIMESTAMP: ', which runs from the year 1 to 9999 in microseconds',
  STRING: ', which must be valid Unicode',
  JSON: ', which must be valid Unicode',
};

function refuse(row: number, { path }: Field, problem: string): never {
  throw new InputError(`row ${row}, field ${show(path)}: ${problem}`);
}

function itemText(value: unknown, field: Field, row: number): string {
  if (field.type !== 'RECORD') {
    const text = WRITERS[field.type](value);
    return text ?? refuse(row, field, `${show(value)} does not fit ${field.type}${WHY[field.type] ?? ''}`);
  }
  const values = new Map(fieldsOf(value));
  return `{${(field.fields ?? []).flatMap((child) => member(values.get(child.source), child, row) ?? []).join()}}`;
}

/** `"name":value`, or nothing for a missing value. */
function member(value: unknown, field: Field, row: number): string | undefined {
  if (isMissing(value))
    return field.mode === 'REQUIRED' ? refuse(row, field, 'it is REQUIRED, but missing') : undefined;
  const text =
    field.mode === 'REPEATED'
      ? `[${Array.from(itemsOf(value) ?? [], (item) => itemText(item, field, row)).join()}]`
      : itemText(value, field, row);
  return `"${field.name}":${text}`;
}

/** The members of each row, one for each field, and undefined where the value is missing. */
export class RowWriter {
  rows = 0;

  constructor(private readonly fields: readonly Field[]) {}

  *members(frame: Frame): Generator<(string | undefined)[]> {
    for (const piece of inPieces(frame, PIECE_BYTES)) {
      const byName = new Map(piece.names.map((name, i) => [name, piece.columns[i]]));
      const columns = this.fields.map(({ source }) => {
        const data = byName.get(source);
        // As text, a time keeps the digits that a Date would drop.
        return !data ? [] : toValues(data.dtype.kind === 'datetime' ? cast(data, STRING) : data);
      });
      for (let i = 0; i < piece.numRows; i++, this.rows++)
        yield this.#checked(this.fields.map((field, c) => member(columns[c][i], field, this.rows)));
    }
  }

  /** Throws for the first row that cannot be written. */
  check(frame: Frame): void {
    for (const members of this.members(frame)) void members;
  }

  #checked(members: (string | undefined)[]): (string | undefined)[] {
    if (3 * members.reduce((total, text) => total + (text?.length ?? 0) + 1, 2) <= MAX_ROW_BYTES) return members;
    const sizes = members.map((text) => Buffer.byteLength(text ?? '') + 1);
    if (sizes.reduce((a, b) => a + b, 2) <= MAX_ROW_BYTES) return members;
    return refuse(
      this.rows,
      this.fields[sizes.indexOf(Math.max(...sizes))],
      'it makes the row larger than 100 MB, which is the most that BigQuery loads',
    );
  }
}

export const toLine = (members: readonly (string | undefined)[]): string =>
  `{${members.filter((text) => text !== undefined).join()}}\n`;
