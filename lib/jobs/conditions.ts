// Reads a file of conditions into the groups of a filter's plan.
import { JsonKind } from '../../typings/json';
import { cast, tryCast } from '../column/cast';
import { type Data, fromArray, isAllMissing, nulls } from '../column/data';
import { ANY, isDecimal, STRING } from '../column/dtype';
import { type Frame, mapColumns, selectColumns, takeRows } from '../column/frame';
import { fromValues } from '../column/from-values';
import { kindOf } from '../column/labels';
import { toValues } from '../column/to-values';
import { InputError } from '../errors';
import type { Batch } from '../formats/batch';
import { show } from '../messages';
import { orderOf } from '../ops/argsort';
import { flagMatches } from '../ops/isin';
import { type KeyColumns, kindsMeet, pickKeys, unnamed } from '../ops/keys';
import { addon } from '../runtime/addon';
import { concatFrames } from '../table/concat';
import { canBeReadAs, readAs } from './meet';
import type { Side } from './side';

const KINDS = ['absent', 'missing', 'bool', 'number', 'string', 'binary', 'datetime', 'timedelta', 'any'];
const [ABSENT, MISSING] = [0, 1];

/** For each condition, what it asks of this column. Mixed cells are told apart by kind, unless the data has such too. */
function kindsOf(values: Data, own: Data | undefined, json: Uint8Array | undefined): Uint8Array {
  const missing = flagMatches(unnamed(values), unnamed(nulls(1)));
  const cells = values.dtype === ANY && own?.dtype !== ANY ? toValues(values) : undefined;
  const kind = KINDS.indexOf(values.dtype.kind);
  return missing.map((isMissing, row) => {
    if (json?.[row] === JsonKind.Absent) return ABSENT;
    return isMissing ? MISSING : cells ? KINDS.indexOf(kindOf(cells[row])) : kind;
  });
}

/** Cuts a batch into groups that name the same columns, with one kind of value in each. */
function* byKinds(frame: Frame, json: Batch['json'], data: Side | undefined): Generator<[id: string, group: Frame]> {
  if (frame.names.length === 0) {
    yield ['', frame];
    return;
  }
  const own = frame.names.map((name) => data?.column(name));
  const kinds = frame.columns.map((values, c) => kindsOf(values, own[c], json?.[c].kinds));
  const { ids, firstRows } = addon.groupRows(kinds.map(fromArray), true);
  const order = orderOf([fromArray(ids)]);
  let from = 0;
  for (const [id, size] of addon.countIds(ids, firstRows.length).entries()) {
    const asked = frame.names.map((name, c) => ({ name, kind: kinds[c][firstRows[id]], flat: own[c]?.dtype !== ANY }));
    const named = asked.filter(({ kind }) => kind !== ABSENT);
    const group = takeRows(
      selectColumns(
        frame,
        named.map(({ name }) => name),
      ),
      order.subarray(from, (from += size)),
    );
    const columns = group.columns.map((values, c) => {
      if (named[c].kind === MISSING) return nulls(size);
      return values.dtype === ANY && named[c].flat ? fromValues(toValues(values)) : values;
    });
    yield [JSON.stringify(named), { ...group, columns }];
  }
}

/**
 * The groups as the file has them. A condition that is missing in a column is in a group where all are. With a `key`,
 * every condition names just those columns.
 */
export async function groupsOf(conditions: Side, key: readonly string[] | undefined, data?: Side): Promise<Frame[]> {
  const groups = new Map<string, Frame[]>();
  for await (const { frame, batch } of conditions.input.annotated()) {
    if (frame.numRows === 0) continue;
    const all = conditions.convert(frame);
    for (const [id, group] of key
      ? byKinds(selectColumns(all, key), undefined, data)
      : byKinds(all, batch.json, data)) {
      if (!groups.get(id)?.push(group)) groups.set(id, [group]);
    }
  }
  return Array.from(groups.values(), concatFrames);
}

/** What the reader could not do for a column of mixed kinds, as it reads a column as a whole. */
function readAsOwn(values: Data, own: Data): Data {
  const spelled = values.dtype === STRING || (isDecimal(own.dtype) && values.dtype.kind === 'number');
  if (!spelled || own.dtype === STRING || own.dtype === ANY) return values;
  const { data, failedRow } = tryCast(cast(values, STRING), own.dtype);
  return failedRow < 0 ? data : values;
}

/** The groups under the data's names, with text read as the type of the column that it is for. */
export async function readConditions(
  conditions: Side,
  key: readonly string[] | undefined,
  data: Side,
): Promise<KeyColumns[]> {
  const given = key ? pickKeys(conditions.schema, key) : conditions.schema;
  const names = data.resolve(given.names);
  const twice = names.find((name, i) => name !== given.names[i] && conditions.column(name));
  if (twice !== undefined) throw new InputError(`two of its names both mean the column ${show(twice)}`, given.file);
  conditions.rename(given.names.map((name, i) => [name, names[i]]));
  const own = (name: string): Data => data.column(name) as Data;
  const blank = await data.blank(names.filter((name, i) => own(name).dtype !== given.columns[i].dtype));
  await readAs(
    conditions,
    names
      .filter((name, i) => !blank.has(name) && canBeReadAs(conditions, given.columns[i], own(name)))
      .map((name) => ({ name, model: own(name) })),
  );
  return (await groupsOf(conditions, key && names, data)).flatMap((group) => {
    // No row has a value in a blank column, whatever its kind.
    if (group.names.some((name, c) => blank.has(name) && !isAllMissing(group.columns[c]))) return [];
    const read = mapColumns(group, (values, name) => {
      const typed = readAsOwn(values, own(name));
      return isAllMissing(typed) && !kindsMeet(typed, own(name)) ? cast(typed, own(name).dtype) : typed;
    });
    return [{ ...read, file: given.file }];
  });
}
