// Requests through the official client: repeated where that may help, and given up as soon as the signal says so.
import { Readable, type Writable } from 'node:stream';
import { setTimeout as sleep } from 'node:timers/promises';
import { type LoadSettings, wholeTable } from './options';
import type { TableInfo } from './table';

/** As much of @google-cloud/bigquery's BigQuery as is used here. */
export interface BigQueryClient {
  readonly projectId?: string;
  readonly location?: string;
  dataset(
    id: string,
    options?: object,
  ): {
    getMetadata(): Promise<unknown[]>;
    table(
      id: string,
      options?: object,
    ): { createWriteStream(metadata: object): Writable; getMetadata?(): Promise<unknown[]> };
  };
  job(id: string, options?: object): { getMetadata(): Promise<unknown[]>; cancel?(): Promise<unknown> };
  createQueryJob?(options: object): Promise<unknown[]>;
}

export interface JobProblem {
  reason?: string;
  location?: string;
  message?: string;
}

export interface JobStatus {
  state?: string;
  errorResult?: JobProblem;
  errors?: JobProblem[];
}

export const MOST_TRIES = 5;
/** Their waits outlast the ten seconds over which BigQuery counts a table's changes. */
const MOST_TRIES_WHEN_LIMITED = 8;
const LONGEST_WAIT = 10_000;

const statusCode = (error: unknown): unknown => (error as { code?: unknown } | null)?.code;

/** How often to try in all, by BigQuery's reason. A daily quota and a denied access do not pass. */
export function triesForReason({ reason = '' }: JobProblem): number {
  if (/rateLimitExceeded$/i.test(reason)) return MOST_TRIES_WHEN_LIMITED;
  return /(backend|internal)Error$/i.test(reason) ? MOST_TRIES : 1;
}

/** More than one if the request may have arrived, or may work next time. */
export function triesFor(error: unknown): number {
  const code = statusCode(error);
  const passing =
    typeof code === 'number'
      ? code === 408 || code === 409 || code === 429 || code >= 500
      : /^(E(CONN|PIPE|TIMEDOUT|AI_AGAIN|NET|HOST)|ERR_STREAM_PREMATURE)/.test(String(code));
  const { errors } = (error ?? {}) as { errors?: JobProblem[] };
  return Math.max(passing ? MOST_TRIES : 1, ...(Array.isArray(errors) ? errors.map(triesForReason) : []));
}

/** A 403 also stands for limits, and those tell nothing about what is there. */
export function isDenied(error: unknown): boolean {
  const { errors = [] } = (error ?? {}) as { errors?: JobProblem[] };
  return statusCode(error) === 403 && !errors.some(({ reason = '' }) => reason.endsWith('Exceeded'));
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

const statusOf = (job: unknown): JobStatus =>
  (job as { metadata?: { status?: JobStatus } } | null)?.metadata?.status ?? {};

/** Jobs run in the client's project, which need not be the table's. */
export class Service {
  #location: string | undefined;

  constructor(
    private readonly client: BigQueryClient,
    readonly settings: LoadSettings,
  ) {}

  /** The client cannot take a request back, so its answer is just no longer waited for. */
  async #unlessAborted<T>(start: () => Promise<T>): Promise<T> {
    const { signal } = this.settings;
    signal?.throwIfAborted();
    let stop = (): void => undefined;
    try {
      return await new Promise<T>((resolve, reject) => {
        signal?.addEventListener('abort', (stop = () => reject(signal.reason as Error)));
        start().then(resolve, reject);
      });
    } finally {
      signal?.removeEventListener('abort', stop);
    }
  }

  wait(turn: number): Promise<void> {
    const { pollMillis = 500, signal } = this.settings;
    return this.#unlessAborted(() => sleep(Math.min(LONGEST_WAIT, pollMillis * 2 ** turn), undefined, { signal }));
  }

  /** Nothing if there is no such thing. */
  async #get<T>(request: () => Promise<unknown[]>): Promise<T | undefined> {
    for (let tries = 1; ; tries++) {
      try {
        return (await this.#unlessAborted(request))[0] as T;
      } catch (error) {
        if (statusCode(error) === 404) return undefined;
        if (tries >= triesFor(error)) throw error;
      }
      await this.wait(tries - 1);
    }
  }

  #dataset(): ReturnType<BigQueryClient['dataset']> {
    const { dataset, projectId } = this.settings.destination;
    return this.client.dataset(dataset, { projectId });
  }

  /** Outside the US and EU, a job is only found by its location. An account that may load need not be allowed to look. */
  async locate(): Promise<void> {
    try {
      this.#location = this.settings.location ?? this.client.location;
      this.#location ??= (await this.#get<{ location?: string }>(() => this.#dataset().getMetadata()))?.location;
    } catch (error) {
      if (!isDenied(error)) throw error;
    }
  }

  /** Nothing if there is none with a schema, or it may not be looked at. */
  async table(): Promise<TableInfo | undefined> {
    const table = this.#dataset().table(wholeTable(this.settings.destination));
    try {
      const found = await this.#get<Partial<TableInfo>>(() => table.getMetadata?.() ?? Promise.resolve([]));
      return found?.schema?.fields?.length ? (found as TableInfo) : undefined;
    } catch (error) {
      if (!isDenied(error)) throw error;
      this.settings.onNotice?.(
        "the rows were not fitted to the table's schema, as reading it takes bigquery.tables.get",
      );
      return undefined;
    }
  }

  /** The table's project, if jobs run in another. */
  get otherProject(): string | undefined {
    const { projectId } = this.settings.destination;
    return projectId === this.client.projectId ? undefined : projectId;
  }

  /** Nothing if there is no such job. */
  async status(jobId: string, projectId?: string): Promise<JobStatus | undefined> {
    const job = await this.#get<{ status?: JobStatus }>(() =>
      this.client.job(jobId, { location: this.#location, projectId }).getMetadata(),
    );
    return job && (job.status ?? {});
  }

  /** Only a wish: the job may be done already. */
  cancel(jobId: string): void {
    this.client
      .job(jobId, { location: this.#location })
      .cancel?.()
      .catch(() => undefined);
  }

  async query(jobId: string, query: string): Promise<JobStatus> {
    const [job] = await this.#unlessAborted(
      () =>
        this.client.createQueryJob?.({ jobId, query, location: this.#location }) ??
        Promise.reject(new TypeError('widening a column needs a client with createQueryJob')),
    );
    return statusOf(job);
  }

  upload(jobId: string, configuration: object, chunks: AsyncIterable<Uint8Array>): Promise<JobStatus> {
    const { projectId, dataset, table } = this.settings.destination;
    const location = this.#location;
    // The client runs the job in the dataset's project, so that is named in the configuration alone.
    const destination = projectId && { destinationTable: { projectId, datasetId: dataset, tableId: table } };
    const stream = this.client
      .dataset(dataset, { location })
      .table(table, { location })
      .createWriteStream({ jobId, sourceFormat: 'NEWLINE_DELIMITED_JSON', ...configuration, ...destination });
    const source = Readable.from(withFirstChunk(chunks));
    const send = (): Promise<JobStatus> =>
      new Promise((resolve, reject) => {
        // The client starts to poll on this event. Its answer is not awaited: we ask for the job's state ourselves.
        stream.removeAllListeners('job').on('job', (job) => resolve(statusOf(job)));
        source.on('error', reject).pipe(stream).on('error', reject);
      });
    return this.#unlessAborted(send).finally(() => {
      source.destroy();
      stream.destroy();
    });
  }
}
