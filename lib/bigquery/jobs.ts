// Runs a job at most once under a name. An id can be used once, so each failed job passes the turn to the next number.
import { randomUUID } from 'node:crypto';
import {
  isDenied,
  type JobProblem,
  type JobStatus,
  MOST_TRIES,
  type Service,
  triesFor,
  triesForReason,
} from './client';

/** BigQuery ran the job, and it failed. Nothing was loaded, and the same call may be made again. */
export class LoadError extends Error {
  override name = 'LoadError';
  readonly errors: readonly JobProblem[];

  /** @internal */
  constructor(
    readonly jobId: string,
    { errorResult, errors = [] }: JobStatus,
    sort = 'load',
  ) {
    const messages = new Set([errorResult, ...errors.slice(0, 3)].map((problem) => problem?.message));
    super(`the ${sort} job ${jobId} failed: ${[...messages].join('; ')}`);
    this.errors = errors;
  }
}

export interface Task {
  readonly sort: 'load' | 'query';
  /** Runs once, and only if a job is needed. */
  readonly prepare?: () => Promise<void>;
  start(jobId: string): Promise<JobStatus>;
}

export interface Outcome {
  readonly jobId: string;
  readonly alreadyLoaded: boolean;
}

const idOf = (name: string, attempt: number): string => `hashframe_${name}_${attempt}`;

export const freshName = (): string => randomUUID().replaceAll('-', '');

export class Jobs {
  constructor(private readonly service: Service) {}

  /** A lost reply leaves it open whether the job exists, so the server is asked before the request is sent again. */
  async #start(jobId: string, task: Task): Promise<JobStatus> {
    for (let tries = 1; ; tries++) {
      try {
        return await task.start(jobId);
      } catch (error) {
        if (triesFor(error) === 1) throw error;
        await this.service.wait(tries - 1);
        const status = await this.service.status(jobId);
        if (status) return status;
        if (tries >= triesFor(error)) throw error;
      }
    }
  }

  async #finish(jobId: string, status: JobStatus, projectId?: string): Promise<JobStatus> {
    for (let [turn, unseen] = [0, 0]; status.state !== 'DONE'; turn++) {
      await this.service.wait(turn);
      const next = await this.service.status(jobId, projectId);
      if (!next && ++unseen === MOST_TRIES)
        throw new Error(`the job ${jobId} was started, but cannot be found; give the dataset's location`);
      status = next ?? status;
    }
    return status;
  }

  async #own(jobId: string, task: Task): Promise<JobStatus> {
    try {
      return await this.#finish(jobId, await this.#start(jobId, task));
    } catch (error) {
      if (this.service.settings.signal?.aborted) this.service.cancel(jobId);
      throw error;
    }
  }

  async run(name: string, task: Task): Promise<Outcome> {
    for (let [attempt, tries] = [0, 0]; ; attempt++) {
      const jobId = idOf(name, attempt);
      const earlier = await this.service.status(jobId);
      if (!earlier && tries++ === 0) await task.prepare?.();
      const status = await (earlier ? this.#finish(jobId, earlier) : this.#own(jobId, task));
      if (!status.errorResult) return { jobId, alreadyLoaded: earlier !== undefined };
      if (earlier) continue;
      if (tries >= triesForReason(status.errorResult)) throw new LoadError(jobId, status, task.sort);
      await this.service.wait(tries - 1);
    }
  }

  /** The first release ran its jobs in the table's project. */
  async doneInOtherProject(name: string): Promise<Outcome | undefined> {
    const { otherProject } = this.service;
    for (let attempt = 0; otherProject !== undefined; attempt++) {
      const jobId = idOf(name, attempt);
      const earlier = await this.service.status(jobId, otherProject).catch((error: unknown) => {
        if (isDenied(error)) return undefined;
        throw error;
      });
      if (!earlier) break;
      if (!(await this.#finish(jobId, earlier, otherProject)).errorResult) return { jobId, alreadyLoaded: true };
    }
    return undefined;
  }

  async query(sql: string): Promise<void> {
    await this.run(freshName(), { sort: 'query', start: (jobId) => this.service.query(jobId, sql) });
  }
}
