// An input, as a job reads it: under the job's names, and in the types that its columns meet in.
import { type Data, isAllMissing, nulls } from '../column/data';
import { columnsOf, type Frame, mapColumns } from '../column/frame';
import { lend } from '../column/lending';
import type { Input, Pass } from '../formats/input';
import { resolveNames } from '../formats/names';
import type { Schema } from '../ops/keys';
import { batchOfColumns } from './budget';
import { type Conversion, converted } from './conversion';
import { lendNew } from './rows';
import type { Holdable } from './spill';

/** How a job sees the batches of an input. */
export interface View {
  /** Those that are read, by the file's names. By default, all. */
  readonly columns?: readonly string[];
  /** Whether the file has no columns, and so is given these without values. */
  readonly hollow: boolean;
  readonly conversions: readonly (readonly [fileName: string, Conversion])[];
  readonly jobNames: readonly (readonly [fileName: string, jobName: string])[];
}

function converter(view: View): (batch: Frame) => Frame {
  const [conversions, jobNames] = [new Map(view.conversions), new Map(view.jobNames)];
  const change = (data: Data, name: string): Data => {
    const conversion = conversions.get(name);
    return conversion ? converted(data, conversion) : data;
  };
  return (batch) => {
    const frame = conversions.size > 0 ? mapColumns(batch, change) : batch;
    return { ...frame, names: frame.names.map((name) => jobNames.get(name) ?? name) };
  };
}

export async function* viewedRows(
  read: (columns: readonly string[] | undefined) => AsyncIterable<Frame>,
  view: View,
): AsyncGenerator<Frame> {
  const { columns: names = [], hollow } = view;
  const convert = converter(view);
  for await (const given of read(hollow ? undefined : view.columns)) {
    const { numRows } = given;
    const filled = hollow ? { names, columns: names.map(() => nulls(numRows)), numRows } : given;
    for (const batch of lend(filled)) yield* lendNew(() => convert(batch));
  }
}

/** A batch that is only read to find one value. */
const GLANCE_BYTES = 1 << 18;

export class Side {
  /** By the file's own names. */
  readonly #conversions = new Map<string, Conversion>();
  readonly #varying = new Set<string>();
  /** The job's name for a column where that is not the file's, and back. */
  readonly #jobNames = new Map<string, string>();
  readonly #fileNames = new Map<string, string>();
  #own: Frame;
  #known: { schema: Schema; columns: Map<string, Data> } | undefined;
  /** An empty JSON file does not tell its columns, so it has those that are asked of it. */
  readonly hollow: boolean;

  private constructor(
    readonly input: Input,
    schema: Frame,
    private readonly batchBytes: number,
  ) {
    this.#own = schema;
    this.hollow = schema.names.length === 0;
  }

  static async of(input: Input, batchBytes: number): Promise<Side> {
    return new Side(input, await input.schema(), batchBytes);
  }

  #learn(): { schema: Schema; columns: Map<string, Data> } {
    if (this.#known) return this.#known;
    const schema = { ...this.convert(this.#own), file: this.input.name };
    return (this.#known = { schema, columns: new Map(schema.names.map((name, i) => [name, schema.columns[i]])) });
  }

  get schema(): Schema {
    return this.#learn().schema;
  }

  column(name: string): Data | undefined {
    return this.#learn().columns.get(name);
  }

  fileName(name: string): string {
    return this.#fileNames.get(name) ?? name;
  }

  /** The names as the job spells them. Throws a KeyError for those that the file lacks. */
  resolve(names: readonly string[]): string[] {
    if (this.hollow) {
      const all = [...new Set([...this.#own.names, ...names])];
      this.#own = { names: all, columns: all.map(() => nulls(0)), numRows: 0 };
      this.#known = undefined;
    }
    return resolveNames(this.schema.names, names, this.input.name);
  }

  /** Takes the file's names to the job's. */
  rename(renames: Iterable<readonly [string, string]>): void {
    for (const [from, to] of renames) {
      this.#jobNames.set(from, to);
      this.#fileNames.set(to, from);
    }
    this.#known = undefined;
  }

  /** Changes a column as it is read, from the next `refresh` on. With `varies`, not always to the same type. */
  convertBy(name: string, conversion: Conversion, varies = false): void {
    this.#conversions.set(this.fileName(name), conversion);
    if (varies) this.#varying.add(name);
  }

  mayVary(name: string): boolean {
    return this.#varying.has(name);
  }

  /** Call it after declaring types to the input, or adding conversions. */
  async refresh(): Promise<void> {
    if (!this.hollow) this.#own = await this.input.schema();
    this.#known = undefined;
  }

  /** Of these columns, or all. */
  view(names?: readonly string[]): View {
    const { hollow } = this;
    const asked = names && [...new Set(names)].map((name) => this.fileName(name));
    const columns = asked ?? (hollow ? this.#own.names : undefined);
    return { columns, hollow, conversions: [...this.#conversions], jobNames: [...this.#jobNames] };
  }

  /** A batch of the input, as the job sees it. */
  convert(batch: Frame): Frame {
    return converter(this.view())(batch);
  }

  /** At least one batch, of these columns or all. */
  rows(names?: readonly string[], pass: Pass = {}): AsyncGenerator<Frame> {
    const usual = batchOfColumns(this.batchBytes, (names ?? this.#own.names).length);
    const batchBytes = Math.min(usual, pass.batchBytes ?? Infinity);
    return viewedRows((columns) => this.input.batches({ ...pass, batchBytes, columns }), this.view(names));
  }

  holdable(names?: readonly string[], pass?: Pass): Holdable {
    const { input } = this;
    return { stream: this.rows(names, pass), share: () => (input.size ? input.position / input.size : undefined) };
  }

  /** Those of the columns that have no value in any row. The first batch mostly tells. */
  async blank(names: readonly string[]): Promise<Set<string>> {
    const blank = new Set(names);
    if (blank.size === 0 || this.hollow) return blank;
    for await (const frame of this.rows(names, { again: true, batchBytes: GLANCE_BYTES })) {
      const open = [...blank];
      columnsOf(frame, open).forEach((data, i) => isAllMissing(data) || blank.delete(open[i]));
      if (blank.size === 0) break;
    }
    return blank;
  }
}
