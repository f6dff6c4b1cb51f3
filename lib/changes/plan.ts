// All that a comparison with a state decides before it compares a row. Tables and files share it.
import { type Frame, makeFrame, selectColumns } from '../column/frame';
import { spelledAs } from '../formats/names';
import { commonTypes } from '../jobs/common-type';
import { digestByName } from '../ops/by-name';
import { pickKeys } from '../ops/keys';
import { planDiff } from '../table/diff';
import { blankFrame, type Comparing, freeName, namesIn, withLast } from './comparing';
import { meetKeys } from './meet-keys';
import type { OldColumn } from './old-forms';
import { type Conversions, converted, fileSnapshot, type Snapshot, tableSnapshot } from './snapshot';
import { DIGEST_COLUMN, requireSameOptions, type StateNote } from './state-note';
import type { StoredState } from './stored-state';

/** Every name is spelled as the snapshot has it. */
export interface ChangesPlan {
  readonly options: Comparing;
  /** The snapshot's columns that go into a digest. */
  readonly digested: readonly string[];
  /** Those that went into the stored digests. */
  readonly olds: ReadonlyMap<string, OldColumn>;
  /** A name for the digests that no column of the snapshot has. */
  readonly digest: string;
  /** How the snapshot's keys are read to meet the stored ones. */
  readonly newKeys: Conversions;
  /** The stored keys, read to meet the new ones, and their digests. */
  readonly previous: Snapshot;
  /** Types that hold the keys of both. */
  readonly keyTypes: Frame;
}

type Spelling = (name: string) => string;

export const withoutDigests = (frame: Frame, name: string): Frame =>
  withLast(frame, name, digestByName(blankFrame([])));

/** The name that each stored one has now. As in a diff of files, a header may change its case. */
function namesNow(note: StateNote | undefined, { schema, source }: Snapshot): Spelling {
  const stored = new Set(note && source !== 'table' ? [...namesIn(note), ...note.dtypes.keys()] : []);
  const [own, renames] = [new Set(schema.names), new Map<string, string>()];
  const spare = [...stored].filter((name) => !own.has(name));
  for (const name of schema.names.filter((one) => !stored.has(one))) {
    const old = spelledAs(spare, name, 'the state');
    if (!renames.has(old)) renames.set(old, name);
  }
  return (name) => renames.get(name) ?? name;
}

const spelled = (options: Comparing, spell: Spelling): Comparing => ({
  ...options,
  key: [...new Set(options.key.map(spell))],
  columns: options.columns?.map(spell),
  ignore: options.ignore?.map(spell),
});

export async function planChanges(
  snapshot: Snapshot,
  stored: StoredState | undefined,
  asked: Comparing,
): Promise<ChangesPlan> {
  const { schema, source } = snapshot;
  const now = namesNow(stored?.note, snapshot);
  // An option may name a column that today's rows lack, if the state has seen it.
  const remembered = stored ? namesIn(stored.note).map(now) : [];
  const known = [...new Set([...schema.names, ...remembered])];
  const options = source === 'table' ? asked : spelled(asked, (name) => spelledAs(known, name, schema.file ?? ''));
  const { key } = options;
  const digest = freeName(DIGEST_COLUMN, known);
  const olds = new Map<string, OldColumn>();
  if (stored) {
    const { note, side } = stored;
    requireSameOptions(spelled(note, now), options, side.input.name);
    side.rename(side.schema.names.map((name, i) => [name, i < key.length ? now(name) : digest]));
    for (const [name, dtype] of note.dtypes) olds.set(now(name), { name, dtype, source: note.source });
  }
  const ownKeys = pickKeys(schema, key);
  const given = stored ? fileSnapshot(stored.side, stored.note.source) : tableSnapshot(withoutDigests(ownKeys, digest));
  const [newKeys, oldKeys] = await meetKeys([snapshot, given], key);
  const [current, previous] = [converted(snapshot, newKeys), converted(given, oldKeys)];
  const others = blankFrame(remembered.filter((name) => !key.includes(name)));
  const before = makeFrame(
    [...key, ...others.names],
    [...selectColumns(previous.schema, key).columns, ...others.columns],
  );
  const { compared } = planDiff(current.schema, { ...before, file: previous.schema.file }, options);
  const digested = compared.filter((name) => snapshot.column(name));
  return { options, digested, olds, digest, newKeys, previous, keyTypes: await commonTypes(current, previous, key) };
}
