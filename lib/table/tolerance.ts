// The option `tolerance` of a diff: differences that count as none.
import { Measure } from '../../typings/diff';
import { type Check, entriesOf, wrongType, wrongValue } from '../arguments';
import { tryCast } from '../column/cast';
import { buffersOf, type Data, isAllMissing } from '../column/data';
import { TIMEDELTAS } from '../column/dtype';
import { fromValues } from '../column/from-values';
import { slice } from '../column/take';
import { valueAt } from '../column/to-values';
import { show } from '../messages';
import { addon } from '../runtime/addon';

export interface Tolerance {
  readonly column: string;
  readonly measure: Measure;
  /** An exact decimal. */
  readonly limit: string;
}

const WANTED = "a number of at least 0, a percentage such as '1%', or a duration such as '5s'";
const DECIMAL = /^\+?(\d+\.?\d*|\.\d+)(?:e([+-]?\d{1,3}))? *(%?)$/i;

function readTolerance(column: string, value: unknown): Tolerance {
  const name = `the tolerance of ${show(column)}`;
  if (typeof value !== 'number' && typeof value !== 'bigint' && typeof value !== 'string')
    throw wrongType(name, WANTED, value);
  const text = String(value).trim();
  const [, digits, exponent = 0, percent] = DECIMAL.exec(text) ?? [];
  if (digits) {
    const limit = `${digits}e${Number(exponent) - (percent ? 2 : 0)}`;
    return { column, measure: percent ? Measure.Share : Measure.Number, limit };
  }
  const nanos = valueAt(tryCast(fromValues([text]), TIMEDELTAS[3]).data, 0) as bigint | null;
  if (nanos === null || text.startsWith('-')) throw wrongValue(name, WANTED, value);
  return { column, measure: Measure.Seconds, limit: `${nanos}e-9` };
}

export const tolerances: Check<Tolerance[]> = (value, name) =>
  entriesOf(value, name).flatMap(([column, given]) => (given === undefined ? [] : readTolerance(column, given)));

/** The first rows mostly tell. */
const GLANCE_ROWS = 1024;

/** Whether the tolerance applies to any of the cells. */
export function anyMeasurable({ measure }: Tolerance, data: Data): boolean {
  const some = (cells: Data): boolean => addon.flagMeasurable(buffersOf(cells), measure).includes(1);
  return (data.length > GLANCE_ROWS && some(slice(data, 0, GLANCE_ROWS))) || some(data);
}

export function unfitTolerance({ column, measure }: Tolerance, held: string, remedy?: string): TypeError {
  const needs = measure === Measure.Seconds ? 'times' : 'numbers';
  const ending = remedy ? `; ${remedy}` : '';
  return new TypeError(`the tolerance of ${show(column)} is for ${needs}, but the column holds ${held}${ending}`);
}

const KINDS = {
  [Measure.Number]: ['number'],
  [Measure.Share]: ['number', 'timedelta'],
  [Measure.Seconds]: ['datetime', 'timedelta'],
};

/** Checks a tolerance against its column on each side that has it. A file's text is checked by whoever reads it. */
export function fitTolerance(given: Tolerance, sides: readonly Data[], hasRows: boolean): Tolerance {
  const columns = hasRows ? sides.filter((data) => !isAllMissing(data)) : sides;
  const typed = columns.map(({ dtype }) => dtype).filter(({ kind }) => kind !== 'string' && kind !== 'any');
  const timed = typed.some(({ kind }) => KINDS[Measure.Seconds].includes(kind));
  // Zero needs no unit.
  const tolerance = timed && Number(given.limit) === 0 ? { ...given, measure: Measure.Seconds } : given;
  const odd = typed.find(({ kind }) => !KINDS[tolerance.measure].includes(kind));
  if (odd) throw unfitTolerance(given, odd.name, timed ? "give a duration, such as '5s'" : undefined);
  if (hasRows && columns.length > 0 && !columns.some((data) => anyMeasurable(tolerance, data)))
    throw unfitTolerance(given, 'none');
  return tolerance;
}

/** 1 for each row whose two values are near enough. */
export function flagWithin({ measure, limit }: Tolerance, now: Data, old: Data): Uint8Array {
  return addon.flagWithin(buffersOf(now), buffersOf(old), measure, Buffer.from(limit));
}
