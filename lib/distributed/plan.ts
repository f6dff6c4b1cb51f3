// The first task: settles the types and the verb's plan once, on the whole inputs, and says where they are cut.
import { type Frame, takeRows } from '../column/frame';
import type { Input } from '../formats/input';
import { type Family, familyOf } from '../formats/parts/opener';
import type { Evidence } from '../formats/typing';
import type { Budget } from '../jobs/budget';
import type { Conversion } from '../jobs/conversion';
import { prepareDedupe } from '../jobs/dedupe';
import { prepareDiff } from '../jobs/diff';
import type { FileDiffPlan } from '../jobs/differ';
import { budgetOf, withInputs } from '../jobs/job';
import { prepareJoin } from '../jobs/join';
import { heldSideOf } from '../jobs/joiner';
import { HELD_ROWS_START } from '../jobs/rows';
import type { Side, View } from '../jobs/side';
import type { KeysOf } from '../jobs/split';
import { dedupeKeys, type FileDedupePlan } from '../jobs/survivors';
import { diffKeys } from '../table/diff';
import { mergeKeys, type MergePlan } from '../table/merge';
import type { InputFile, OpenJob } from './job';
import { columnOf, columnText, frameText } from './portable';
import { divideFiles, sliceCount } from './slices/divide';
import { saveEvidence, spellingOf } from './slices/evidence';
import { FAMILIES, type SavedSlice, type SavedTable, type SliceFile } from './slices/reader';
import { surveyedOf, type SurveyTask, surveyTasks } from './survey';

/** The verb's plan, with the output's common types. */
export type Verb =
  | { readonly kind: 'dedupe'; readonly plan: FileDedupePlan }
  | { readonly kind: 'join'; readonly plan: MergePlan; readonly common: string }
  | { readonly kind: 'diff'; readonly plan: FileDiffPlan; readonly common: string };

type SavedView = Omit<View, 'conversions'> & {
  readonly conversions: readonly (readonly [name: string, how: Conversion['how'], model: string])[];
};

interface PlannedInput {
  /** Nothing for an archive, whose one task finds the types again. */
  readonly table?: SavedTable;
  readonly view: SavedView;
  /** As far as the first rows have settled it. */
  readonly spelling: string;
  /** Where each slice's description lies in their file, so that a task reads no list of all the input's files. */
  readonly slices: readonly (readonly [from: number, to: number])[];
}

export interface Plan {
  readonly verb: Verb;
  readonly inputs: readonly PlannedInput[];
  readonly notices: readonly string[];
}

/** Either the tasks that must come first, or each input's number of slices. */
export interface PlanReply {
  readonly surveys?: readonly SurveyTask[];
  readonly slices: readonly number[];
  readonly notices: readonly string[];
}

const PLAN_NAME = 'plan.json';
const SLICES_NAME = 'slices.jsonl';
export const MOST_NOTICES = 50;
/** Each slice numbers its rows from a multiple of this, so none needs to know how many came before. */
const SLICE_ROWS = 2 ** 40;
const GLANCE_BYTES = 1 << 20;

export const heldInput = ({ kind, plan }: Verb): number | undefined =>
  kind === 'dedupe' ? undefined : kind === 'diff' ? 0 : heldSideOf(plan);

export const firstNumber = (verb: Verb, input: number, slice: number): number =>
  (input === heldInput(verb) ? HELD_ROWS_START : 0) + slice * SLICE_ROWS;

export function keysOf({ kind, plan }: Verb, input: number): KeysOf {
  if (kind === 'dedupe') return (rows) => dedupeKeys(plan, rows);
  return kind === 'diff' ? (rows) => diffKeys(plan, rows) : (rows) => mergeKeys(plan, input === 0 ? 0 : 1, rows);
}

interface Prepared {
  readonly verb: Verb;
  readonly sides: readonly Side[];
  /** What is read of each side, where not all. */
  readonly columns: readonly (readonly string[] | undefined)[];
}

export async function prepare({ kind, options }: OpenJob, inputs: readonly Input[], budget: Budget): Promise<Prepared> {
  if (kind === 'dedupe') {
    const { plan, side } = await prepareDedupe(inputs[0], options, budget);
    return { verb: { kind, plan }, sides: [side], columns: [] };
  }
  if (kind === 'diff') {
    const { plan, common, sides } = await prepareDiff(inputs, options, budget);
    return { verb: { kind, plan, common: frameText(common) }, sides, columns: [] };
  }
  const { plan, common, sides, columns } = await prepareJoin(inputs, options, budget);
  return { verb: { kind, plan, common: frameText(common) }, sides, columns };
}

const saveView = (view: View): SavedView => ({
  ...view,
  conversions: view.conversions.map(([name, { how, model }]) => [name, how, columnText(model)]),
});

export const loadView = (view: SavedView): View => ({
  ...view,
  conversions: view.conversions.map(([name, how, model]) => [name, { how, model: columnOf(model) }]),
});

interface Described {
  readonly evidence: Partial<Record<Family, Evidence>>;
  readonly many?: SavedTable['many'];
  /** Those that have columns, with their rows in `paths`. Nothing if some lie in an archive. */
  readonly files?: readonly (SliceFile & { readonly place: number })[];
  readonly paths?: Frame;
}

async function describe(input: Input, listed: readonly InputFile[], own: Evidence): Promise<Described> {
  const { format } = input;
  const many = await input.describe();
  if (!many) return { evidence: { [familyOf(format)]: own }, files: [{ ...listed[0], format, place: 0 }] };
  const { names, stored, paths, runs, evidence } = many;
  const layouts = new Map([...new Set(runs.map(({ layout }) => layout))].map((layout, i) => [layout, i]));
  const known = new Map(listed.map((file) => [file.path, file]));
  const parts = runs.flatMap((run) => run.parts.map((part) => ({ ...part, run })));
  if (parts.length === 0 || !parts.every(({ file }) => known.has(file.path))) return { evidence };
  const files = parts.map(({ file, place, run }) => ({
    ...(known.get(file.path) as InputFile),
    ...{ place, format: run.format, layout: layouts.get(run.layout) },
  }));
  const saved = { names, stored: frameText(stored), layouts: Array.from(layouts.keys(), (layout) => layout.names) };
  return { evidence, many: saved, files, paths };
}

async function slicesOf(
  job: OpenJob,
  input: Input,
  { files, paths }: Described,
  uncut: boolean,
): Promise<SavedSlice[]> {
  if (!files) return [{ files: [] }];
  const bytes = files.reduce((total, { size }) => total + size, 0);
  const slices = uncut ? [files] : await divideFiles(files, sliceCount(bytes, job.parts), input.options);
  return slices.map((own) => ({
    files: own.map((file) => ({ ...file, path: job.folder.relative(file.path) })),
    paths:
      paths &&
      frameText(
        takeRows(
          paths,
          Int32Array.from(own, ({ place }) => place),
        ),
      ),
  }));
}

/** The first rows mostly settle how typed text is spelled, and then every slice starts with the right guess. */
async function glance(side: Side, columns: readonly string[] | undefined, evidences: Evidence[]): Promise<string> {
  if (/[.?]/.test(spellingOf(evidences))) {
    const rows = side.rows(columns, { again: true, batchBytes: GLANCE_BYTES });
    await rows.next();
    await rows.return(undefined);
  }
  return spellingOf(evidences);
}

async function makePlan(job: OpenJob, files: InputFile[][], surveys: SurveyTask[][], uncut: boolean): Promise<Plan> {
  const notices: string[] = [];
  const foreknown = await Promise.all(surveys.map((tasks) => surveyedOf(job, tasks)));
  const settings = { ...job.settings, foreknown, onNotice: (message: string) => void notices.push(message) };
  return withInputs(job.inputs, settings, async (opened) => {
    const { verb, sides, columns } = await prepare(job, opened, budgetOf(settings));
    const [inputs, lines]: [PlannedInput[], Buffer[]] = [[], []];
    let at = 0;
    for (const [i, side] of sides.entries()) {
      const described = await describe(side.input, files[i], foreknown[i].evidence);
      const evidences = FAMILIES.map((family) => described.evidence[family] ?? (new Map() as Evidence));
      const spelling = await glance(side, columns[i], evidences);
      const evidence = Object.fromEntries(FAMILIES.map((family, place) => [family, saveEvidence(evidences[place])]));
      const own = (await slicesOf(job, side.input, described, uncut)).map((slice) =>
        Buffer.from(`${JSON.stringify(slice)}\n`),
      );
      lines.push(...own);
      inputs.push({
        table: described.files && { evidence, many: described.many },
        view: saveView(side.view(columns[i])),
        spelling,
        slices: own.map(({ length }) => [at, (at += length)]),
      });
    }
    await job.folder.write(await job.workPath(SLICES_NAME), lines);
    return { verb, inputs, notices: notices.slice(0, MOST_NOTICES) };
  });
}

/** Whether the first release has cut an input of this job. Its rows are numbered from first to last. */
export const beganEarlier = async (job: OpenJob): Promise<boolean> =>
  (await job.folder.list(await job.workPath())).some((name) => /^input-\d$/.test(name));

export async function planTask(job: OpenJob, { surveyed = false }: { surveyed?: boolean }): Promise<PlanReply> {
  const path = await job.workPath(PLAN_NAME);
  let plan = await job.folder.readJson<Plan>(path);
  if (!plan) {
    const files = await job.files();
    await job.folder.make(await job.workPath());
    const surveys = await Promise.all(files.map((own, input) => surveyTasks(job, input, own)));
    if (!surveyed && surveys.some(({ length }) => length > 0))
      return { surveys: surveys.flat(), slices: [], notices: [] };
    await job.folder.writeJson(path, (plan = await makePlan(job, files, surveys, await beganEarlier(job))));
  }
  return { slices: plan.inputs.map(({ slices }) => slices.length), notices: plan.notices };
}

export const readPlan = async (job: OpenJob): Promise<Plan> =>
  job.need(await job.workPath(PLAN_NAME), 'the job has not been planned, or an input has changed since');

export async function readSlice(job: OpenJob, plan: Plan, input: number, slice: number): Promise<SavedSlice> {
  const bytes = await job.folder.readRange(await job.workPath(SLICES_NAME), ...plan.inputs[input].slices[slice]);
  return JSON.parse(Buffer.from(bytes).toString()) as SavedSlice;
}
