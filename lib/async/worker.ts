// The worker thread behind the async calls. It runs the same code as the plain ones.
import { parentPort } from 'node:worker_threads';
import type { TypedArray } from '../../typings/addon';
import { takeRows } from '../column/frame';
import * as hashframe from '../index';
import { flatAxis } from '../indexes/flat-axis';
import { MultiAxis } from '../indexes/multi-axis';
import type { NormalizeOptions } from '../ops/normalize';
import { distinctRows } from '../table/dedupe';
import { diffRows } from '../table/diff';
import { Table } from '../table/table';
import { withTickets } from './cells';
import { pack, Packed, packError, type Request, unpack } from './wire';

const selection = ({ frame }: Table, positions: Int32Array): Packed =>
  new Packed({ fields: { positions, frame: new Packed({ frame: takeRows(frame, positions) }) } });

const CALLS = {
  hashRows(keys: Table, options: hashframe.HashRowsOptions, index: Table | undefined) {
    const levels = index?.frame.columns.map((data) => flatAxis(data));
    return hashframe.hashRows(
      levels
        ? new Table(keys.frame, levels.length === 1 ? levels[0] : MultiAxis.of(levels, index?.columnNames ?? []))
        : keys,
      options,
    );
  },
  digestRows: hashframe.digestRows,
  duplicated: hashframe.duplicated,
  matchRows: hashframe.matchRows,
  joinIndexers: (left: Table, right: Table, options: hashframe.JoinOptions) =>
    new Packed({ fields: hashframe.joinIndexers(left, right, options) }),
  merge: (left: Table, right: Table, options: hashframe.MergeOptions) =>
    new Packed({ frame: left.merge(right, options).frame }),
  filterMatching: (table: Table, conditions: hashframe.Conditions, options: NormalizeOptions) =>
    selection(table, hashframe.matchRows(table, conditions, options)),
  dropDuplicates: (table: Table, options: unknown) => selection(table, distinctRows(table.frame, options)),
  diff(current: Table, previous: Table, options: unknown) {
    const found = diffRows(current.frame, previous.frame, options);
    const taken = ({ frame }: Table, positions: Int32Array): Packed =>
      new Packed({ frame: takeRows(frame, positions) });
    return new Packed({
      fields: {
        found: new Packed({ fields: { ...found, cells: new Packed({ fields: { ...found.cells } }) } }),
        added: taken(current, found.added),
        removed: taken(previous, found.removed),
        changed: taken(current, found.changed),
      },
    });
  },
};

parentPort?.on('message', ({ call, args, settings }: Request) => {
  try {
    hashframe.configure(settings);
    const result = (CALLS[call] as (...args: unknown[]) => unknown)(
      ...args.map((arg) => unpack(arg, (frame) => new Table(frame))),
    );
    const buffers = new Set<ArrayBuffer>();
    const sent = pack(result, <T extends TypedArray>(array: T, length?: number): T => {
      buffers.add(array.buffer as ArrayBuffer);
      return array.subarray(0, length) as T;
    });
    parentPort?.postMessage({ result: withTickets(sent, args) }, [...buffers]);
  } catch (error) {
    parentPort?.postMessage({ error: packError(error) });
  }
});
