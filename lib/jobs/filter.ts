// Filters a file by conditions from another.
import { showCell, tryCast } from '../column/cast';
import { buffersOf, type Data } from '../column/data';
import { ANY, STRING } from '../column/dtype';
import { columnsOf, type Frame, takeFlagged, takeRows } from '../column/frame';
import { decode } from '../column/take';
import type { Input } from '../formats/input';
import { flagMatches } from '../ops/isin';
import { KeptTable } from '../ops/kept-table';
import { describeColumn, keyBuffers, type KeyColumns, pickKeys, type Schema } from '../ops/keys';
import { checkConditions } from '../ops/match-rows';
import { normalizeData, normalizeKeys, type Steps } from '../ops/normalize';
import { addon, allocate, free } from '../runtime/addon';
import { boundsHold, mayMatchOf } from './bounds';
import { groupsOf, readConditions } from './conditions';
import { budgetOf, type JobSettings, readOf, withInputs, writeRows } from './job';
import { holdNew, lendNew, type Rows, trimmedRows } from './rows';
import { Side } from './side';

export interface FilterReport {
  rows: number;
  seen: number;
}

/** Text is read as the type of the value that is asked for. A cell that is no such value is missing, and meets none. */
function keysFor(frame: Schema, group: KeyColumns, steps?: Steps): Data[] {
  return columnsOf(frame, group.names).map((data, i) => {
    const { dtype } = group.columns[i];
    if (data.dtype !== STRING || dtype === STRING || dtype === ANY) return normalizeData(data, steps);
    return tryCast(
      normalizeData(
        data,
        steps?.filter((step) => step === 'trim' || step === 'zeros'),
      ),
      dtype,
    ).data;
  });
}

function check(schema: Schema, group: KeyColumns): void {
  if (group.names.length === 0) return;
  // Unlike a table's, a file's conditions may have mixed kinds only where its column has.
  const columns = keysFor(schema, group);
  const odd = columns.findIndex(({ dtype }, i) => dtype !== ANY && group.columns[i].dtype === ANY);
  if (odd >= 0)
    throw new TypeError(
      `${describeColumn(pickKeys(schema, group.names), odd)} cannot hold ${showCell(group.columns[odd], 0)}, which a condition asks for; give each value a condition of its own`,
    );
  checkConditions({ ...schema, names: group.names, columns }, group);
}

/** A table of fewer conditions is built anew for each batch, by the call that also sets the flags. */
const LEAST_KEPT = 1 << 10;

class Matcher {
  readonly #tables: (KeptTable | undefined)[];

  /** The groups are normalized already. */
  constructor(
    private readonly groups: readonly KeyColumns[],
    private readonly steps: Steps,
  ) {
    this.#tables = groups.map(({ columns, numRows }) =>
      columns.length > 0 && numRows >= LEAST_KEPT
        ? new KeptTable(columns.map((data) => buffersOf(decode(data))))
        : undefined,
    );
  }

  flags(frame: Frame): Uint8Array {
    const flags = allocate(Uint8Array, frame.numRows);
    for (const [i, group] of this.groups.entries()) {
      if (group.names.length === 0) return flags.fill(1);
      const compared = holdNew(() => ({
        ...group,
        columns: keysFor(frame, group, this.steps),
        numRows: frame.numRows,
      }));
      const keys = compared.rows;
      const partners = this.#tables[i]?.first(keyBuffers(keys));
      if (partners) addon.setFlags(flags, addon.flaggedRows(addon.flagPresent(partners), true));
      else flagMatches(keys, group, true, flags);
      free(partners);
      compared.letGo();
    }
    return flags;
  }

  release(): void {
    for (const table of this.#tables) table?.release();
  }
}

async function* filtered(frames: AsyncIterable<Frame>, matcher: Matcher, invert: boolean): AsyncGenerator<Rows> {
  for await (const frame of frames) {
    const flags = matcher.flags(frame);
    yield* lendNew(() =>
      trimmedRows(invert ? takeRows(frame, addon.flaggedRows(flags, false)) : takeFlagged(frame, flags)),
    );
    free(flags);
  }
}

export function runFilter(
  [source, given]: readonly unknown[],
  target: unknown,
  settings: JobSettings & { key?: readonly string[]; normalize?: Steps; invert?: boolean },
): Promise<FilterReport> {
  const { key, normalize, invert = false } = settings;
  const read = readOf(settings, 0);
  // Unless the conditions have options of their own, they share only how values are spelled.
  const { decimal, dateOrder, timeZone } = read;
  const own = Array.isArray(settings.read) ? settings.read[1] : { decimal, dateOrder, timeZone };
  const work = async ([input, listed]: Input[]): Promise<FilterReport> => {
    const { batch } = budgetOf(settings);
    const conditions = await Side.of(listed, batch);
    const picked = key && [...new Set(conditions.resolve(key))];
    const compared = (groups: readonly KeyColumns[]): KeyColumns[] =>
      groups.map((group) => normalizeKeys(group, normalize));
    const skips = !invert && boundsHold(read);
    // Files that their paths rule out are never opened, not even for their columns.
    if (skips && input.pathColumns().names.length > 0 && listed.size !== undefined)
      input.narrow(mayMatchOf(compared(await groupsOf(conditions, picked)), normalize));
    const data = await Side.of(input, batch);
    const asked = data.hollow ? [] : await readConditions(conditions, picked, data);
    for (const group of asked) check(data.schema, group);
    const groups = compared(asked);
    const matcher = new Matcher(groups, normalize);
    try {
      const frames = data.rows(undefined, { mayMatch: skips ? mayMatchOf(groups, normalize) : undefined });
      return { rows: await writeRows(filtered(frames, matcher, invert), target, settings), seen: input.rowsRead };
    } finally {
      matcher.release();
    }
  };
  const onOpen = ([input]: readonly Input[]): void => settings.onOpen?.([input]);
  return withInputs([source, given], { ...settings, read: [read, own], onOpen }, work, true);
}
