// One run of a job, as its submitter sees it: tasks go to the queue a stage at a time, and leave it once they are heard.
import { randomUUID } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import { type SentError, unpackError } from '../../async/wire';
import { show } from '../../messages';
import { blocksOf } from '../ahead';
import type { OpenJob } from '../job';
import type { Run } from '../tasks';
import { cancelKey, KEPT_FOR, type Link, type Message, taskOptions } from './link';

const BEAT_MILLIS = 1000;
/** A killed submitter keeps its folders this long. */
const LEASE_MILLIS = 5000;
/** How many beats a job goes without a worker before it says so. */
const LONELY_BEATS = 4;
/** How long running tasks get to hear that they are cancelled. */
const STOP_MILLIS = 3000;
const TASKS_A_CALL = 256;

/** Takes all the keys or none. Gives 0 if another run has one. */
const TAKE = `
for _, key in ipairs(KEYS) do
  if (redis.call('get', key) or ARGV[1]) ~= ARGV[1] then return 0 end
end
for _, key in ipairs(KEYS) do redis.call('set', key, ARGV[1], 'px', ARGV[2]) end
return 1`;
const GIVE_BACK = `
for _, key in ipairs(KEYS) do
  if redis.call('get', key) == ARGV[1] then redis.call('del', key) end
end`;

/** Stops waiting for Redis, which may be away. */
async function atMost(millis: number, work: Promise<unknown>): Promise<void> {
  const timer = new AbortController();
  await Promise.race([work, sleep(millis, undefined, timer)]).catch(() => undefined);
  timer.abort();
}

export class Submission {
  readonly #id = randomUUID();
  /** The tasks that are in Redis. */
  readonly #open = new Set<string>();
  readonly #numbers = new Map<string, number>();
  #leases: readonly string[] = [];
  #timer: NodeJS.Timeout | undefined;
  #adding: Promise<unknown> | undefined;
  #lonely = 0;
  #lastHeard: unknown;
  #stopped = false;

  constructor(
    private readonly link: Link,
    private readonly job: OpenJob,
  ) {}

  #lease(script: string, keys = this.#leases): Promise<unknown> {
    return this.link.connection.eval(script, keys.length, ...keys, this.#id, LEASE_MILLIS);
  }

  async #pause(millis: number): Promise<void> {
    await sleep(millis, undefined, { signal: this.job.settings.signal });
  }

  /** Waits until no other job writes to these folders, and keeps others out until `end`. */
  async begin(folders: readonly string[]): Promise<void> {
    const { queue, warn, connection, onError } = this.link;
    const keys = folders.map((folder) => queue.toKey(`output:${folder}`));
    for (let tries = 0; !(await this.#lease(TAKE, keys)); tries++) {
      if (tries === 10) warn(`waiting for another job that writes to ${folders.map(show).join(' or ')}`);
      await this.#pause(200);
    }
    this.#leases = keys;
    const beat = (): unknown => connection.status === 'ready' && this.#beat().catch(onError);
    if (!this.#stopped) this.#timer = setInterval(beat, BEAT_MILLIS);
  }

  async #beat(): Promise<void> {
    const { queue, warn } = this.link;
    await this.#lease(TAKE);
    const { active, waiting } = await queue.getJobCounts('active', 'waiting');
    // A dead worker's task stays active, and only the list of clients tells. Not every server shows that.
    const lonely = active > 0 ? (await queue.getWorkersCount().catch(() => 1)) === 0 : waiting > 0;
    this.#lonely = lonely && this.#open.size > 0 ? this.#lonely + 1 : 0;
    if (this.#lonely === LONELY_BEATS)
      warn(`no worker takes tasks from the queue ${show(queue.name)}; the job waits until hashframe worker is started`);
  }

  async #add(name: string, ids: readonly string[], tasks: readonly unknown[]): Promise<void> {
    const { description: job, id } = this.job;
    for (const [from, to] of blocksOf(0, ids.length, TASKS_A_CALL)) {
      if (this.#stopped) throw new RangeError('the job was cancelled');
      const some = ids.slice(from, to);
      for (const own of some) this.#open.add(own);
      this.#adding = this.link.queue.addBulk(
        some.map((own, i) => {
          const data: Message = { job, id, run: this.#id, task: tasks[from + i] };
          return { name, data, opts: taskOptions(own) };
        }),
      );
      await this.#adding;
    }
  }

  /** Throws the task's error, as its own class. Gives nothing if Redis has lost the task. */
  async #replyOf(id: string): Promise<{ reply: unknown } | undefined> {
    const { queue, warn } = this.link;
    for (let waited = 0, looked = 0; ;) {
      const state = await queue.getJobState(id);
      const ended = state === 'completed' || state === 'failed' || state === 'unknown';
      if (ended || waited - looked > BEAT_MILLIS) {
        looked = waited;
        const item = await queue.getJob(id);
        if (!item) return undefined;
        const { failedReason, progress } = item;
        if (state === 'failed')
          throw failedReason.startsWith('{')
            ? unpackError(JSON.parse(failedReason) as SentError)
            : new Error(`a task failed: ${failedReason}`);
        if (state === 'completed') return { reply: item.returnvalue };
        if (typeof progress === 'string' && progress !== this.#lastHeard) warn(`a worker is ${progress}`);
        this.#lastHeard = progress;
      }
      // A short task is heard at once, and a long one costs Redis little.
      const pause = Math.min(200, 5 + waited / 20);
      await this.#pause(pause);
      waited += pause;
    }
  }

  async *#replies(name: string, tasks: readonly unknown[]): AsyncGenerator<never> {
    const first = this.#numbers.get(name) ?? 0;
    this.#numbers.set(name, first + tasks.length);
    const ids = tasks.map((_, i) => `${this.#id}-${name}-${first + i}`);
    await this.#add(name, ids, tasks);
    for (let i = 0; i < ids.length;) {
      const heard = await this.#replyOf(ids[i]);
      if (!heard) {
        this.link.warn('Redis has lost the tasks, so they are sent again');
        await this.#add(name, ids.slice(i), tasks.slice(i));
        continue;
      }
      await this.link.queue.remove(ids[i]);
      this.#open.delete(ids[i++]);
      this.#lonely = 0;
      yield heard.reply as never;
    }
  }

  readonly run: Run = (name, tasks) => this.#replies(name, tasks);

  /** Takes back the tasks that wait, and lets those that run hear of it. */
  async stop(): Promise<void> {
    this.#stopped = true;
    if (this.#open.size === 0) return;
    const { connection, queue } = this.link;
    const cancel = async (): Promise<void> => {
      const key = cancelKey(this.link, this.#id);
      await connection.set(key, 1, 'EX', KEPT_FOR);
      await this.#adding;
      for (;;) {
        // A task that is running cannot be removed.
        await Promise.all(Array.from(this.#open, async (id) => (await queue.remove(id)) && this.#open.delete(id)));
        if (this.#open.size === 0) break;
        await sleep(50, undefined, { ref: false });
      }
      await connection.del(key);
    };
    await atMost(STOP_MILLIS, cancel());
  }

  async end(): Promise<void> {
    clearInterval(this.#timer);
    await atMost(BEAT_MILLIS, this.#lease(GIVE_BACK));
    this.link.connection.disconnect();
  }
}
