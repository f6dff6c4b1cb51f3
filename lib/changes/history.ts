// updateHistory, on tables.
import { readOptions } from '../arguments';
import { dropColumns, type Frame, selectColumns, sliceRows, takeRows, toFrame } from '../column/frame';
import { addon, allocate } from '../runtime/addon';
import { concatFrames } from '../table/concat';
import { describeRetyped, diffRows, warnOfRetyped } from '../table/diff';
import { Table } from '../table/table';
import { blankFrame, COMPARING_OPTIONS, comparingOf, namesIn } from './comparing';
import {
  closeRows,
  columnOrder,
  instant,
  newVersions,
  openRows,
  requireHistory,
  requireNotBefore,
  requireSnapshot,
  VALIDITY,
} from './versions';

/** Records that are none do not tell their columns. */
const isHollow = ({ names, numRows }: Frame): boolean => names.length === 0 && numRows === 0;

function union(length: number, ...lists: Int32Array[]): Int32Array {
  const flags = allocate(Uint8Array, length);
  for (const rows of lists) addon.setFlags(flags, rows);
  return addon.flaggedRows(flags, true);
}

export function updateHistory(before: unknown, now: unknown, given: unknown): Table {
  const { at, ...asked } = readOptions('updateHistory', given, { ...COMPARING_OPTIONS, at: instant });
  const options = comparingOf('updateHistory', asked);
  if (!at) throw new TypeError('updateHistory needs at: the time of the snapshot');
  const [stored, taken] = [before === null ? blankFrame([]) : toFrame(before), toFrame(now)];
  requireSnapshot(taken);
  const asNamed = isHollow(stored) ? blankFrame(namesIn(options)) : sliceRows(stored, 0, 0);
  if (!isHollow(stored)) requireHistory(stored);
  const snapshot = isHollow(taken) ? selectColumns(asNamed, columnOrder(asNamed.names, [])) : taken;
  const history = isHollow(stored) ? newVersions(sliceRows(snapshot, 0, 0), at) : stored;
  requireNotBefore(at, history);

  const open = openRows(history);
  const rows = diffRows(snapshot, takeRows(dropColumns(history, VALIDITY), open), options);
  describeRetyped(rows.plan, 'cast the snapshot to the type of the history').forEach(warnOfRetyped);
  const ended = addon.mapIds(union(open.length, rows.before, rows.removed), open);
  const begun = takeRows(snapshot, union(snapshot.numRows, rows.added, rows.changed));
  const whole = concatFrames([closeRows(history, ended, at), newVersions(begun, at)]);
  return new Table(selectColumns(whole, [...columnOrder(history.names, snapshot.names), ...VALIDITY]));
}
