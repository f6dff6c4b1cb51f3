// A load from start to end: the rows are fitted to the table, and the same content is loaded once however often it is sent.
import { hash } from 'node:crypto';
import { type Checked, wrongType } from '../arguments';
import { InputError } from '../errors';
import type { Frames } from '../formats/output';
import { show, showSome } from '../messages';
import { type BigQueryClient, Service } from './client';
import { Fitter, type Plan, type Widening } from './fit';
import { freshName, Jobs } from './jobs';
import { layoutFor } from './layout';
import { type LOAD_OPTIONS, type LoadSettings, tableName } from './options';
import { contentIdOf, storedRows, survey, withRowsFile } from './prepare';
import { type Misfit, RowWriter } from './rows';
import { type Field, publicSchema, type SchemaField } from './schema';
import type { Shape } from './shape';
import { hasPath, schemaOf, type TableInfo, typeOf, withoutPolicies } from './table';
import { widen } from './widen';

export interface LoadResult {
  /** Null if there were no rows to append. */
  jobId: string | null;
  rows: number;
  /** True if an earlier call's job had this content, so that nothing was sent. */
  alreadyLoaded: boolean;
  /** The table's, with the new fields last. */
  schema: SchemaField[];
  /** The columns that this call gave a wider type, by the field's path in the data. */
  widened: { field: string; from: SchemaField['type']; to: SchemaField['type'] }[];
  /** The paths of fields that the table still lacks, as they have had nothing but nulls. */
  leftOut: string[];
}

export interface Rows {
  /** The same each time. */
  frames(): Frames;
  /** Only where dtypes are a guess from text, as in CSV. From then on, these columns come as they are written. */
  readonly keepText?: (names: readonly string[]) => void;
}

class Load {
  readonly #service: Service;
  readonly #jobs: Jobs;
  readonly #widened: LoadResult['widened'] = [];
  #table: TableInfo | undefined;

  constructor(
    client: BigQueryClient,
    private readonly rows: Rows,
    private readonly settings: LoadSettings,
  ) {
    this.#service = new Service(client, settings);
    this.#jobs = new Jobs(this.#service);
  }

  readonly #known = (path: string): boolean => hasPath(this.#table?.schema.fields, path);

  async run(): Promise<LoadResult> {
    const { rows, settings } = this;
    const builder = await survey(rows.frames(), settings);
    await this.#service.locate();
    this.#table = await this.#service.table();
    const inferred = builder.finish(settings, this.#known);
    const nothing =
      settings.mode === undefined || settings.mode === 'append' || (!this.#table && inferred.length === 0);
    if (builder.rows === 0 && nothing)
      return { jobId: null, rows: 0, alreadyLoaded: false, schema: publicSchema(inferred), widened: [], leftOut: [] };
    const fitter = new Fitter(inferred, builder.rows, this.#table?.schema.fields, settings);
    for (;;) {
      const plan = fitter.plan();
      const configuration = this.#configure(plan, fitter.replacesAll);
      rows.keepText?.(plan.fields.filter(({ type }) => type === 'STRING').map(({ source }) => source));
      const misfits = new Map<Shape, Misfit>();
      const writer = new RowWriter(plan.fields, (misfit) => {
        if (!misfits.has(misfit.field.shape)) fitter.learn(misfit);
        misfits.set(misfit.field.shape, misfit);
      });
      const outcome = await withRowsFile(rows.frames(), writer, settings, async (file) => {
        if (writer.rows !== builder.rows) throw new InputError('the data changed while it was read');
        if (misfits.size > 0) return undefined;
        const name = await this.#jobName(inferred);
        const earlier = settings.mode === 'truncate' ? undefined : await this.#jobs.doneInOtherProject(name);
        const prepare = fitter.replacesAll ? undefined : () => this.#widen(plan);
        const start = (jobId: string) => this.#service.upload(jobId, configuration, storedRows(file));
        return earlier ?? this.#jobs.run(name, { sort: 'load', prepare, start });
      });
      if (!outcome) continue;
      if (!outcome.alreadyLoaded) this.#tell(plan, fitter.replacesAll);
      const { columns, leftOut } = plan;
      return { ...outcome, rows: writer.rows, schema: schemaOf(columns), widened: this.#widened, leftOut };
    }
  }

  #configure({ columns, defaulted, widenings, redefined }: Plan, replacesAll: boolean): object {
    const { mode = 'append' } = this.settings;
    const layout = layoutFor(columns, this.#table, this.settings);
    // This one takes the job's schema for the table's, so that must have all that the table's had.
    if (replacesAll && (!this.#table || widenings.length + redefined.length > 0))
      return { ...layout, schema: { fields: columns }, writeDisposition: 'WRITE_TRUNCATE' };
    // A column gets its default only if the job's schema does not name it.
    const named = columns.filter((column) => !defaulted.includes(column));
    const schema = { fields: (named.length > 0 ? named : columns).map(withoutPolicies) };
    if (mode === 'empty') return { ...layout, schema, writeDisposition: 'WRITE_EMPTY' };
    // On one partition, WRITE_TRUNCATE keeps the schema too.
    const writeDisposition =
      mode === 'append' ? 'WRITE_APPEND' : replacesAll ? 'WRITE_TRUNCATE_DATA' : 'WRITE_TRUNCATE';
    return { ...layout, schema, writeDisposition, schemaUpdateOptions: ['ALLOW_FIELD_ADDITION'] };
  }

  /** The same for a retry, also of a load that an earlier release began. So it can never change. */
  async #jobName(inferred: readonly Field[]): Promise<string> {
    const { rows, settings } = this;
    const { destination: target, mode = 'append', runId = '' } = settings;
    // A truncate cannot load twice, and must run even if an earlier one had this content: another may have come between.
    if (mode === 'truncate') return freshName();
    rows.keepText?.(inferred.map(({ source }) => source));
    const fields = rows.keepText ? (await survey(rows.frames(), settings)).finish(settings, this.#known) : inferred;
    const content = await contentIdOf(rows.frames(), fields, settings);
    const parts = [target.projectId ?? '', target.dataset, target.table, mode, runId, content];
    return hash('sha256', JSON.stringify(parts)).slice(0, 40);
  }

  async #widen({ widenings }: Plan): Promise<void> {
    const { mode, destination } = this.settings;
    // Then the job is bound to fail, and should leave the table as it is.
    if (!this.#table || (mode === 'empty' && Number(this.#table.numRows) > 0)) return;
    await widen(this.#jobs, destination, this.#table, widenings, (widening) => this.#tellWidened(widening));
  }

  #tellWidened({ path, trail, to }: Widening): void {
    const from = typeOf(trail[trail.length - 1]) as SchemaField['type'];
    this.#widened.push({ field: path, from, to });
    this.settings.onNotice?.(`widened ${show(path)} from ${from} to ${to} in ${tableName(this.settings.destination)}`);
  }

  #tell({ widenings, redefined, leftOut }: Plan, replacedAll: boolean): void {
    const { onNotice } = this.settings;
    if (replacedAll) for (const widening of widenings) this.#tellWidened(widening);
    for (const change of redefined) onNotice?.(change);
    if (leftOut.length > 0) onNotice?.(`left out ${showSome(leftOut)}, as no value has told the type yet`);
  }
}

export function load(client: BigQueryClient, rows: Rows, settings: Checked<typeof LOAD_OPTIONS>): Promise<LoadResult> {
  const { destination } = settings;
  if (typeof (client as Partial<BigQueryClient> | null)?.dataset !== 'function')
    throw wrongType('client', 'a BigQuery of @google-cloud/bigquery', client);
  if (!destination) throw new TypeError("a load needs a destination: 'dataset.table'");
  if (settings.partitionUnit && settings.partitionBy === undefined)
    throw new TypeError('partitionUnit needs partitionBy');
  return new Load(client, rows, { ...settings, destination }).run();
}
