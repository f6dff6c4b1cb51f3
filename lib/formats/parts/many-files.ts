// The files of a list, a folder, a glob or an archive, as one table.
import type { Target } from '../../column/cast';
import { nulls } from '../../column/data';
import { type Frame, selectColumns } from '../../column/frame';
import { slice } from '../../column/take';
import { InputError } from '../../errors';
import { count, show } from '../../messages';
import type { Batch, MayMatch } from '../batch';
import { type FileInput, joinBatches, type Pass } from '../file-input';
import { BATCH_BYTES, MAX_COLUMNS } from '../limits';
import { resolveNames } from '../names';
import { type Format, formatOfName, type ReadSettings } from '../options';
import { Rejects } from '../rejects';
import { CommonTypes } from './common-types';
import type { Found } from './find';
import { Gatherer, spansWithin } from './gather';
import { conform } from './meet';
import { Opener } from './opener';
import { PathColumns, takenName } from './path-columns';
import { changed, type Part, readRun, type Run } from './runs';
import { type Known, Survey } from './survey';

export interface Context {
  /** In bytes. It bounds what is kept of small files, and the size of a workbook. */
  readonly memoryLimit?: number;
  /** The table ends after this many rows, and what follows them does not count for its types. */
  readonly mostRows?: number;
  /** One for all the inputs of a run, whose owner commits it. */
  readonly rejects?: Rejects;
  /** What other tasks have found in the files' rows, which then need no survey. */
  readonly seen?: { readonly files: Known; readonly evidence: Partial<Opener['evidence']> };
}

interface Surveyed {
  readonly survey: Survey;
  readonly types: CommonTypes;
  /** The files' own columns, and then those of their paths. */
  readonly names: readonly string[];
}

export interface Described {
  readonly names: readonly string[];
  readonly stored: Frame;
  readonly paths: Frame;
  readonly runs: readonly Run[];
  readonly evidence: Opener['evidence'];
}

const sizeOf = (parts: readonly Part[]): number => parts.reduce((sum, { file }) => sum + (file.size ?? NaN), 0);

/** A reader tells bounds in its file's own type, which may be narrower than the table's. */
function inTypesOf(schema: Frame, mayMatch: MayMatch): MayMatch {
  return (boundsOf) =>
    mayMatch((name) => {
      const [bounds, model] = [boundsOf(name), schema.columns[schema.names.indexOf(name)]];
      try {
        return bounds && model && { ...bounds, range: conform(bounds.range, model) };
      } catch {
        return undefined;
      }
    });
}

export class ManyFiles {
  readonly name: string;
  rowsRead = 0;
  readonly #all: readonly Part[];
  readonly #paths: PathColumns;
  readonly #rejects: Rejects;
  readonly #opener: Opener;
  readonly #declared: [string, Target][] = [];
  #parts: readonly Part[];
  #size: number;
  #surveying: Promise<Surveyed> | undefined;
  #format: Format;
  #passed = 0;
  #current: FileInput | undefined;
  #readWhole = false;

  constructor(
    private readonly found: Found,
    readonly options: ReadSettings,
    private readonly context: Context,
  ) {
    this.name = found.name;
    this.#parts = this.#all = found.files.map((file, place) => ({ file, place }));
    this.#size = sizeOf(this.#all);
    this.#format = options.format ?? formatOfName(found.files[0].path) ?? 'csv';
    this.#paths = new PathColumns(found.files, options, this.name);
    this.#rejects = context.rejects ?? new Rejects();
    this.#opener = new Opener(options, this.#rejects, context.memoryLimit);
    Object.assign(this.#opener.evidence, context.seen?.evidence);
  }

  /** Of the first file. Until the files have been looked at, it goes by the name. */
  get format(): Format {
    return this.#format;
  }

  get size(): number | undefined {
    return Number.isNaN(this.#size) ? undefined : this.#size;
  }

  get position(): number {
    return (this.#passed || 0) + (this.#current?.position ?? 0);
  }

  notice(message: string): void {
    this.#opener.notices.once(`${this.name}: ${message}`);
  }

  declare(name: string, target: Target): void {
    this.#paths.declare(name, target);
    this.#declared.push([name, target]);
  }

  pathColumns(): Frame {
    const { names, columns } = this.#paths.frame;
    return { names, columns: columns.map((data) => slice(data, 0, 0)), numRows: 0 };
  }

  narrow(mayMatch: MayMatch): void {
    if (this.#surveying) return;
    const matches = this.#paths.matcher(mayMatch, new Set());
    this.#parts = this.#parts.filter(({ place }) => matches(place));
    this.#size = sizeOf(this.#parts);
  }

  async #survey(parts: readonly Part[], mostRows: number | undefined): Promise<Survey> {
    const survey = new Survey(this.#opener, mostRows, this.context.seen?.files);
    this.#opener.ahead.expect(parts.map(({ file }) => file));
    this.#passed = 0;
    for (const part of parts) {
      if (survey.enough) break;
      await survey.add(part);
      this.#passed += part.file.size ?? 0;
    }
    await survey.finish();
    return survey;
  }

  /** Where no file can match, one must still tell the columns. Any that can be read will do. */
  async #sample(parts: readonly Part[]): Promise<Survey> {
    for (const part of parts) {
      try {
        const survey = await this.#survey([part], 1);
        if (survey.files > 0) return survey;
      } catch (error) {
        if (!(error instanceof InputError)) throw error;
      }
    }
    return this.#survey(parts, 1);
  }

  async #surveyAll(): Promise<Surveyed> {
    const { options, name } = this;
    const paths = this.#paths;
    let survey = await this.#survey(this.#parts, this.context.mostRows);
    if (survey.runs.length === 0 && this.#parts.length < this.#all.length) survey = await this.#sample(this.#all);
    // A file's own column need not agree with its folder, which then rules nothing out.
    if (this.#parts.length < this.#all.length && paths.keys.some((key) => survey.columns.has(key))) {
      [this.#parts, this.#size] = [this.#all, sizeOf(this.#all)];
      survey = await this.#survey(this.#all, this.context.mostRows);
    }
    const { runs, columns, empty } = survey;
    const blank = options.format === 'jsonl' || this.#format === 'jsonl' || this.#format === 'json';
    if (runs.length === 0 && !blank)
      throw new InputError(empty.length > 1 ? 'every file is empty' : 'the file is empty', name);
    if (columns.size > MAX_COLUMNS)
      throw new InputError(`there are more than ${count(MAX_COLUMNS, 'column')}, which is the limit`, name);
    if (options.fileColumn !== undefined && columns.has(options.fileColumn)) throw takenName(name, options.fileColumn);
    this.#format = runs.at(0)?.format ?? this.#format;
    const names = [...new Set([...columns.keys(), ...paths.names])];
    const types = new CommonTypes(this.#opener, survey, (message) => this.notice(message));
    for (const [wanted, target] of columns.size > 0 ? (options.types ?? []) : [])
      types.declare(resolveNames(names, [wanted], name)[0], target, true);
    if (empty.length > 0)
      this.notice(
        empty.length > 1
          ? `skipped ${count(empty.length)} empty files, such as ${empty[0]}`
          : `skipped the empty file ${empty[0]}`,
      );
    const ruledOut = this.#all.length - this.#parts.length;
    if (ruledOut > 0) this.notice(`the paths rule out ${count(ruledOut)} of ${count(this.#all.length, 'file')}`);
    return { survey, types, names };
  }

  #tellGaps(survey: Survey, names: readonly string[]): void {
    const { notices } = this.#opener;
    for (const name of names) {
      const own = survey.columns.get(name);
      const path = own ? survey.gaps.get(name) : this.#paths.gaps.get(name);
      if (path === undefined) continue;
      const more = own ? survey.files - own.files - 1 : 0;
      const where = more > 0 ? `${path} and ${count(more, 'more file')} have` : `${path} has`;
      notices.once(`${this.name}: ${where} no column ${show(name)}, so it is missing there`, 'gap');
    }
  }

  async #plan(wanted: readonly string[] | undefined): Promise<Surveyed & { stored: Frame; paths: Frame }> {
    const surveyed = await (this.#surveying ??= this.#surveyAll());
    const { survey, types } = surveyed;
    for (const [name, target] of this.#declared.splice(0)) types.declare(name, target);
    // Empty JSON files have every column that they are asked for.
    const hollow = survey.columns.size === 0 && this.#format.startsWith('json');
    const names = !wanted ? surveyed.names : hollow ? wanted : resolveNames(surveyed.names, wanted, this.name);
    const inPath = (name: string): boolean => !survey.columns.has(name) && this.#paths.names.includes(name);
    const own = names.filter((name) => !inPath(name));
    const stored = hollow ? { names: own, columns: own.map(() => nulls(0)), numRows: 0 } : await types.of(own);
    this.#tellGaps(survey, names);
    return { ...surveyed, names, stored, paths: selectColumns(this.#paths.frame, names.filter(inPath)) };
  }

  async describe(): Promise<Described> {
    const { survey, names, stored, paths } = await this.#plan(undefined);
    return { names, stored, paths, runs: survey.runs, evidence: this.#opener.evidence };
  }

  async schema(): Promise<Frame> {
    const { names, stored, paths } = await this.#plan(this.options.columns);
    return [...new Gatherer(names, stored, paths, 0).flush(true)][0];
  }

  async *#rowsOf(run: Run, pass: Pass, types: CommonTypes): AsyncGenerator<Frame> {
    if (run.held) {
      yield selectColumns(run.held, pass.columns ?? []);
      return;
    }
    const read = async function* (this: ManyFiles, input: FileInput): AsyncGenerator<Frame> {
      this.#current = input;
      let rows = 0;
      for await (const frame of input.batches(pass)) {
        rows += frame.numRows;
        yield frame;
      }
      this.rowsRead += input.rowsRead - rows;
    };
    try {
      yield* readRun(this.#opener, run, read.bind(this));
    } catch (error) {
      const [, reason] =
        [...types.matched].find(([name]) => (error as Error).message.includes(`column ${show(name)}`)) ?? [];
      if (error instanceof InputError && reason) error.message += `; ${reason}`;
      throw error;
    } finally {
      this.#current = undefined;
    }
  }

  /** At least one batch, and all of one schema. */
  async *batches({ columns = this.options.columns, ...pass }: Pass = {}): AsyncGenerator<Frame> {
    const { survey, types, names, stored, paths } = await this.#plan(columns);
    const { batchBytes = this.options.batchBytes ?? 4 * BATCH_BYTES, mayMatch } = pass;
    const gatherer = new Gatherer(names, stored, paths, batchBytes);
    const matches = mayMatch && this.#paths.matcher(mayMatch, new Set(survey.columns.keys()));
    const wanted = new Set(stored.names);
    [this.rowsRead, this.#passed] = [0, 0];
    for (const run of survey.runs) {
      const { parts, rows, layout } = run;
      this.options.signal?.throwIfAborted();
      if (!matches || parts.some(({ place }) => matches(place))) {
        const spans = parts.map(({ place }, i) => ({ place, rows: rows?.[i] ?? Infinity }));
        const own = {
          ...pass,
          columns: layout.names.filter((name) => wanted.has(name)),
          // Rows that are counted must all come.
          mayMatch: rows ? undefined : mayMatch && inTypesOf(stored, mayMatch),
        };
        let at = 0;
        for await (const frame of this.#rowsOf(run, own, types)) {
          this.rowsRead += frame.numRows;
          yield* gatherer.add(frame, spansWithin(spans, at, (at += frame.numRows)));
        }
        if (rows && at !== rows.reduce((sum, part) => sum + part)) throw changed(this.name);
      }
      this.#passed += sizeOf(parts);
    }
    yield* gatherer.flush(true);
    this.#readWhole = true;
  }

  /** Each file's batches with only the columns that it has, which for JSON tell a null from a name that is left out. */
  async *annotated(): AsyncGenerator<{ frame: Frame; batch: Batch }> {
    const { survey, stored, paths } = await this.#plan(undefined);
    if (paths.names.length > 0 || survey.runs.every(({ layout }) => layout.family !== 'json')) {
      for await (const frame of this.batches()) yield { frame, batch: { frame } };
      return;
    }
    for (const run of survey.runs) {
      for await (const { frame, batch } of readRun(this.#opener, run, (input) => input.annotated())) {
        const models = selectColumns(stored, frame.names).columns;
        yield { frame: { ...frame, columns: frame.columns.map((data, i) => conform(data, models[i])) }, batch };
      }
    }
  }

  async readAll(pass: Pass = {}): Promise<Frame> {
    const frames: Frame[] = [];
    for await (const frame of this.batches(pass)) frames.push(frame);
    return joinBatches(frames);
  }

  async close(): Promise<void> {
    this.#opener.notices.finish();
    await this.found.close();
    if (this.context.rejects) return;
    try {
      if (this.#readWhole) await this.#rejects.commit();
    } finally {
      await this.#rejects.close();
    }
  }
}
