// Filters a stream by conditions from a file.
import { JsonKind } from '../../typings/json';
import { decode, tryCast } from '../column/cast';
import { concatKeys } from '../column/concat';
import { buffersOf, type Data, fromTypedArray, isAllMissing } from '../column/data';
import { ANY, type DType, isDecimal, STRING } from '../column/dtype';
import { columnsOf, type Frame, selectColumns, takeRows } from '../column/frame';
import { fromValues } from '../column/from-values';
import { take } from '../column/take';
import type { Batch } from '../formats/batch';
import { Input } from '../formats/input';
import { resolveNames } from '../formats/names';
import { show } from '../messages';
import { flagMatches } from '../ops/isin';
import { KeptTable } from '../ops/kept-table';
import { unnamed } from '../ops/keys';
import { addon, allocate } from '../runtime/addon';
import { concatFrames } from '../table/concat';
import type { JobSettings } from './job';

/** The conditions that name one set of columns. */
interface Shape {
  readonly names: readonly string[];
  /** For a column of text that is compared with typed values, the dtype to read it as. */
  readonly readAs: readonly (DType | undefined)[];
  /** Null for a condition that names nothing, and so takes every row. */
  readonly table: KeptTable | null;
}

/** JSON records may each name other columns. Every other format names all of them in each row. */
function* byShape(frame: Frame, { json }: Batch): Generator<Frame> {
  if (!json || frame.names.length === 0) {
    yield frame;
    return;
  }
  const named = json.map(({ kinds }) => kinds.map((kind) => Number(kind !== Number(JsonKind.Absent))));
  const { ids, firstRows } = addon.groupRows(
    named.map((flags) => buffersOf(fromTypedArray(flags))),
    true,
  );
  const groups = Array.from(firstRows, (): number[] => []);
  ids.forEach((id, row) => groups[id].push(row));
  for (const rows of groups)
    yield takeRows(
      selectColumns(
        frame,
        frame.names.filter((_, c) => named[c][rows[0]]),
      ),
      Int32Array.from(rows),
    );
}

/** Text as keys of a dtype. A cell that is no such value stays text, and so equals none of them. */
function readText(text: Data, dtype: DType): Data {
  const { data, failedRow } = tryCast(text, dtype);
  if (failedRow < 0) return data;
  const unread = addon.flaggedRows(flagMatches(unnamed(data), unnamed(fromValues([null]))), true);
  const places = addon.countUp(0, text.length);
  unread.forEach((row) => (places[row] += text.length));
  return take(concatKeys([data, text]), places);
}

function toShape(conditions: Frame, schema: Frame, file: string): Shape {
  if (conditions.names.length === 0) return { names: [], readAs: [], table: null };
  const names = resolveNames(schema.names, conditions.names, file);
  const own = columnsOf(schema, names).map(({ dtype }) => dtype);
  const values = conditions.columns.map(decode);
  const readAs = values.map(({ dtype }, i) =>
    own[i] === STRING && dtype !== STRING && dtype !== ANY ? dtype : undefined,
  );
  const odd = values.findIndex(
    (data, i) =>
      !readAs[i] && !isAllMissing(data) && data.dtype.kind !== own[i].kind && data.dtype !== ANY && own[i] !== ANY,
  );
  if (odd >= 0)
    throw new TypeError(
      `column ${show(names[odd])} (${own[odd].name}) can never equal the conditions' ${values[odd].dtype.name}`,
    );
  return { names, readAs, table: new KeptTable(values.map(buffersOf)) };
}

export class Conditions {
  rowsSeen = 0;

  private constructor(private readonly shapes: readonly Shape[]) {}

  /** Text conditions on a typed column are read as its type. */
  static async read(source: unknown, data: Input, { read, onNotice, signal }: JobSettings): Promise<Conditions> {
    const schema = await data.schema();
    const { decimal, dateOrder, timeZone } = read ?? {};
    const input = await Input.open(source, { decimal, dateOrder, timeZone, onNotice, signal });
    try {
      const given = await input.schema();
      if (schema.names.length === 0) return new Conditions([]);
      resolveNames(schema.names, given.names, data.name).forEach((name, i) => {
        const [{ dtype }] = columnsOf(schema, [name]);
        const exact = given.columns[i].dtype === STRING || isDecimal(dtype);
        if (exact && dtype !== STRING && dtype !== ANY) input.declare(given.names[i], dtype);
      });
      const groups = new Map<string, Frame[]>();
      for await (const { frame, batch } of input.annotated()) {
        for (const part of frame.numRows > 0 ? byShape(frame, batch) : []) {
          const id = JSON.stringify(part.names);
          groups.set(id, [...(groups.get(id) ?? []), part]);
        }
      }
      return new Conditions(Array.from(groups.values(), (parts) => toShape(concatFrames(parts), schema, data.name)));
    } finally {
      await input.close();
    }
  }

  async *filter(frames: AsyncIterable<Frame>, invert: boolean): AsyncGenerator<Frame> {
    for await (const frame of frames) {
      const flags = allocate(Uint8Array, frame.numRows);
      for (const { names, readAs, table } of this.shapes) {
        const keys = columnsOf(frame, names).map((data, i) => buffersOf(readAs[i] ? readText(data, readAs[i]) : data));
        if (table) addon.setFlags(flags, addon.flaggedRows(addon.flagPresent(table.first(keys)), true));
        else flags.fill(1);
      }
      this.rowsSeen += frame.numRows;
      yield takeRows(frame, addon.flaggedRows(flags, !invert));
    }
  }
}
