// The columns that come from the files' paths: Hive's key=value folders, and the option fileColumn.
import { unescape } from 'node:querystring';
import { castValues, type Target } from '../../column/cast';
import { isAllMissing } from '../../column/data';
import { STRING } from '../../column/dtype';
import type { Frame } from '../../column/frame';
import { slice, take } from '../../column/take';
import { InputError } from '../../errors';
import { show } from '../../messages';
import type { ListedFile } from '../../storage/listing';
import type { Bounds, MayMatch } from '../batch';
import type { ReadSettings } from '../options';
import { Typing } from '../typing';

const MISSING = '__HIVE_DEFAULT_PARTITION__';

/** As Hive, Spark and Arrow write them. A plus stays a plus, and a stray % stays as well. */
function* partitionsOf(below: string): Generator<[string, string | null]> {
  for (const folder of below.split('/')) {
    const at = folder.indexOf('=');
    const value = folder.slice(at + 1);
    if (at > 0) yield [unescape(folder.slice(0, at)), value === MISSING || value === '' ? null : unescape(value)];
  }
}

export class PathColumns {
  /** Those of the folders. */
  readonly keys: readonly string[];
  readonly names: readonly string[];
  /** For each key that some file's path lacks, the first such file. */
  readonly gaps = new Map<string, string>();
  readonly #cells = new Map<string, (string | null | undefined)[]>();
  readonly #declared = new Map<string, Target>();
  #frame: Frame | undefined;

  constructor(
    private readonly files: readonly ListedFile[],
    private readonly options: ReadSettings,
    private readonly root: string,
  ) {
    files.forEach(({ below }, part) => {
      for (const [key, value] of partitionsOf(below)) {
        const cells = this.#cells.get(key) ?? new Array<undefined>(files.length).fill(undefined);
        this.#cells.set(key, cells);
        cells[part] = value;
      }
    });
    for (const [key, cells] of this.#cells)
      if (cells.includes(undefined)) this.gaps.set(key, files[cells.indexOf(undefined)].path);
    this.keys = [...this.#cells.keys()];
    const { fileColumn } = options;
    if (fileColumn !== undefined && this.#cells.has(fileColumn)) throw takenName(root, fileColumn);
    this.names = fileColumn === undefined ? this.keys : [...this.keys, fileColumn];
  }

  declare(name: string, target: Target): void {
    if (!this.#cells.has(name)) return;
    this.#declared.set(name, target);
    this.#frame = undefined;
  }

  /** A row for each file. */
  get frame(): Frame {
    return (this.#frame ??= this.#typed());
  }

  #typed(): Frame {
    const { files, options, root, keys, names } = this;
    const notice = (message: string): void => options.onNotice?.(`${root}: ${message}`);
    const typing = new Typing({ name: root, format: 'csv', options, notice });
    const texts = [...this.#cells.values()].map((cells) => castValues(cells, STRING));
    const batch = typing.prepare({
      frame: { names: keys, columns: texts, numRows: files.length },
      lineOf: (row) => row,
    });
    for (const [name, target] of this.#declared) typing.declare(name, target);
    try {
      typing.observe(batch);
      const columns = [...typing.apply(batch, 0, keys).columns];
      const paths = files.map(({ path }) => path);
      if (names.length > keys.length) columns.push(castValues(paths, STRING));
      return { names, columns, numRows: files.length };
    } catch (error) {
      if (!(error instanceof InputError) || error.line === undefined) throw error;
      const problem = error.message.slice(`${root}, line ${error.line}: `.length);
      throw new InputError(`in the name of its folder, ${problem}`, files[error.line].path);
    }
  }

  /** Tells whether a file may hold rows that match. Columns in `unknown` are not judged by the path. */
  matcher(mayMatch: MayMatch, unknown: ReadonlySet<string>): (part: number) => boolean {
    const answers = new Map<string, boolean>();
    const { names, columns } = this.frame;
    return (part) => {
      const { below, path } = this.files[part];
      const id = this.options.fileColumn === undefined ? below : path;
      const boundsOf = (name: string): Bounds | undefined => {
        const data = unknown.has(name) ? undefined : columns[names.indexOf(name)];
        if (!data) return undefined;
        const range = take(data, Int32Array.of(part, part));
        return isAllMissing(range) ? { range: slice(range, 0, 0), mayBeMissing: true } : { range, mayBeMissing: false };
      };
      const answer = answers.get(id) ?? mayMatch(boundsOf);
      answers.set(id, answer);
      return answer;
    };
  }
}

export const takenName = (root: string, name: string): RangeError =>
  new RangeError(`${root} already has a column ${show(name)}; give the option fileColumn another name`);
