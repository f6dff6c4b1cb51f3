// Runs a load job through the official client, so that the same content is loaded once however often it is sent.
import { hash, randomUUID } from 'node:crypto';
import { Readable, type Writable } from 'node:stream';
import { setTimeout as sleep } from 'node:timers/promises';
import { type Checked, integer, oneOf, signal, string, wrongType, wrongValue } from '../arguments';
import { type Passes, type Prepared, withPrepared } from './prepare';
import { SCHEMA_OPTIONS, type SchemaField, type SchemaOptions } from './schema';

/** As much of @google-cloud/bigquery's BigQuery as is used here. */
export interface BigQueryClient {
  readonly location?: string;
  dataset(
    id: string,
    options?: object,
  ): {
    getMetadata(): Promise<unknown[]>;
    table(id: string, options?: object): { createWriteStream(metadata: object): Writable };
  };
  job(id: string, options?: object): { getMetadata(): Promise<unknown[]> };
}

export interface LoadOptions extends SchemaOptions {
  /** 'dataset.table' or 'project.dataset.table'. */
  destination: string;
  /** `append` (the default) also adds new fields to the table. */
  mode?: 'append' | 'truncate' | 'empty';
  /** By default the client's, or else the dataset's. */
  location?: string;
  /** Another value makes the same content a new load. */
  runId?: string;
  /** The first wait before the job's state is asked for again, or a request repeated. It then doubles. */
  pollMillis?: number;
  tempDir?: string;
  signal?: AbortSignal;
}

export interface LoadResult {
  /** Null if there were no rows to append. */
  jobId: string | null;
  rows: number;
  /** True if an earlier call's job had this content, so that nothing was sent. */
  alreadyLoaded: boolean;
  schema: SchemaField[];
}

interface JobProblem {
  reason?: string;
  location?: string;
  message?: string;
}

interface JobStatus {
  state?: string;
  errorResult?: JobProblem;
  errors?: JobProblem[];
}

/** BigQuery ran the job, and it failed. Nothing was loaded, and the same call may be made again. */
export class LoadError extends Error {
  override name = 'LoadError';
  readonly errors: readonly JobProblem[];

  /** @internal */
  constructor(
    readonly jobId: string,
    { errorResult, errors = [] }: JobStatus,
  ) {
    super(
      `the load job ${jobId} failed: ${[...new Set([errorResult, ...errors.slice(0, 3)].map((problem) => problem?.message))].join('; ')}`,
    );
    this.errors = errors;
  }
}

function destination(value: unknown, name: string): { projectId?: string; dataset: string; table: string } {
  const [, projectId, dataset, table] = /^(?:(.+)[.:])?(\w+)\.([^.]+)$/.exec(string(value, name)) ?? [];
  if (!table) throw wrongValue(name, "'dataset.table' or 'project.dataset.table'", value);
  return { projectId, dataset, table };
}

export const MODES = ['append', 'truncate', 'empty'] as const;
export const LOAD_OPTIONS = {
  ...SCHEMA_OPTIONS,
  destination,
  mode: oneOf(MODES),
  location: string,
  runId: string,
  pollMillis: integer(1),
  tempDir: string,
  signal,
};

type Settings = Checked<typeof LOAD_OPTIONS>;

const DISPOSITIONS = {
  append: { writeDisposition: 'WRITE_APPEND', schemaUpdateOptions: ['ALLOW_FIELD_ADDITION'] },
  truncate: { writeDisposition: 'WRITE_TRUNCATE' },
  empty: { writeDisposition: 'WRITE_EMPTY' },
};

const MOST_TRIES = 5;
const LONGEST_WAIT = 10_000;

const statusCode = (error: unknown): unknown => (error as { code?: unknown }).code;

/** Whether the request may have arrived, or may work next time. */
function isPassing(error: unknown): boolean {
  const code = statusCode(error);
  if (typeof code === 'number') return code === 408 || code === 409 || code === 429 || code >= 500;
  return typeof code === 'string' && /^(E(CONN|PIPE|TIMEDOUT|AI_AGAIN|NET|HOST)|ERR_STREAM_PREMATURE)/.test(code);
}

class Loader {
  constructor(
    private readonly client: BigQueryClient,
    private readonly target: NonNullable<Settings['destination']>,
    private readonly location: string | undefined,
    private readonly settings: Settings,
  ) {}

  #wait(turn: number): Promise<void> {
    return sleep(Math.min(LONGEST_WAIT, (this.settings.pollMillis ?? 500) * 2 ** turn), undefined, {
      signal: this.settings.signal,
    });
  }

  /** Nothing if there is no such job. */
  async #status(jobId: string): Promise<JobStatus | undefined> {
    for (let tries = 1; ; tries++) {
      try {
        const [job] = await this.client
          .job(jobId, { location: this.location, projectId: this.target.projectId })
          .getMetadata();
        return (job as { status?: JobStatus }).status ?? {};
      } catch (error) {
        if (statusCode(error) === 404) return undefined;
        if (!isPassing(error) || tries === MOST_TRIES) throw error;
      }
      await this.#wait(tries - 1);
    }
  }

  #upload(jobId: string, { schema, bytes }: Prepared): Promise<JobStatus> {
    const { projectId, dataset, table } = this.target;
    const { location, settings } = this;
    const load = {
      jobId,
      sourceFormat: 'NEWLINE_DELIMITED_JSON',
      schema: { fields: schema },
      ...DISPOSITIONS[settings.mode ?? 'append'],
    };
    const stream = this.client
      .dataset(dataset, { location, projectId })
      .table(table, { location })
      .createWriteStream(load);
    const source = Readable.from(withFirstChunk(bytes()), { signal: settings.signal });
    return new Promise<JobStatus>((resolve, reject) => {
      // The client starts to poll on this event. Its answer is not awaited: we ask for the job's state ourselves.
      stream
        .removeAllListeners('job')
        .on('job', (job: { metadata?: { status?: JobStatus } } | null) => resolve(job?.metadata?.status ?? {}));
      source.on('error', reject).pipe(stream).on('error', reject);
    }).finally(() => {
      source.destroy();
      stream.destroy();
    });
  }

  /** A lost reply leaves it open whether the job exists, so the server is asked before the rows are sent again. */
  async #start(jobId: string, prepared: Prepared): Promise<JobStatus> {
    for (let tries = 1; ; tries++) {
      try {
        return await this.#upload(jobId, prepared);
      } catch (error) {
        if (!isPassing(error)) throw error;
        await this.#wait(tries - 1);
        const status = await this.#status(jobId);
        if (status) return status;
        if (tries === MOST_TRIES) throw error;
      }
    }
  }

  async #finish(jobId: string, status: JobStatus): Promise<JobStatus> {
    for (let [turn, unseen] = [0, 0]; status.state !== 'DONE'; turn++) {
      await this.#wait(turn);
      const next = await this.#status(jobId);
      if (!next && ++unseen === MOST_TRIES)
        throw new Error(`the load job ${jobId} was started, but cannot be found; give the dataset's location`);
      status = next ?? status;
    }
    return status;
  }

  /** A job's id can be used once, so each failed job passes the turn to the next number. */
  async run(id: string, prepared: Prepared): Promise<{ jobId: string; alreadyLoaded: boolean }> {
    for (let attempt = 0; ; attempt++) {
      const jobId = `hashframe_${id}_${attempt}`;
      const earlier = await this.#status(jobId);
      const status = await this.#finish(jobId, earlier ?? (await this.#start(jobId, prepared)));
      if (!status.errorResult) return { jobId, alreadyLoaded: earlier !== undefined };
      if (!earlier) throw new LoadError(jobId, status);
    }
  }
}

/** The client sends its request on the first write, which a load without rows would never make. */
async function* withFirstChunk(chunks: AsyncIterable<Uint8Array>): AsyncGenerator<Uint8Array> {
  let none = true;
  for await (const chunk of chunks) {
    none = false;
    yield chunk;
  }
  if (none) yield Buffer.from('\n');
}

/** Outside the US and EU, a job is only found by its location. An account that may load need not be allowed to look. */
async function locationOf(
  client: BigQueryClient,
  { dataset, projectId }: NonNullable<Settings['destination']>,
): Promise<string | undefined> {
  try {
    const [metadata] = await client.dataset(dataset, { projectId }).getMetadata();
    return (metadata as { location?: string }).location;
  } catch (error) {
    if (statusCode(error) === 403 || statusCode(error) === 404) return undefined;
    throw error;
  }
}

export function load(client: BigQueryClient, passes: Passes, settings: Settings): Promise<LoadResult> {
  const { destination: target, mode = 'append' } = settings;
  if (typeof (client as Partial<BigQueryClient> | null)?.dataset !== 'function')
    throw wrongType('client', 'a BigQuery of @google-cloud/bigquery', client);
  if (!target) throw new TypeError("a load needs a destination: 'dataset.table'");
  return withPrepared(passes, settings, async (prepared) => {
    const { schema, rows, contentId } = prepared;
    if (rows === 0 && mode === 'append') return { jobId: null, rows, alreadyLoaded: false, schema };
    // A truncate cannot load twice, and must run even if an earlier one had this content: another may have come between.
    const run = settings.runId ?? (mode === 'truncate' ? randomUUID() : '');
    const id = hash(
      'sha256',
      JSON.stringify([target.projectId ?? '', target.dataset, target.table, mode, run, contentId]),
    ).slice(0, 40);
    const location = settings.location ?? client.location ?? (await locationOf(client, target));
    return { ...(await new Loader(client, target, location, settings).run(id, prepared)), rows, schema };
  });
}
