// Sends a job to the workers.
import { readOptions, signal } from '../../arguments';
import { collect } from '../ahead';
import { PATIENCE_MILLIS } from '../folder';
import { type DistributedJob, openJob, type OpenJob } from '../job';
import { type Manifest, ownManifestName, readManifest } from '../manifest';
import { type Run, Stages } from '../tasks';
import { connect, isPermanent, QUEUE_OPTIONS, type QueueOptions, requireFolder } from './link';
import { Submission } from './submission';

export interface Errand<T> {
  /** Those that it writes to beside the job's own, relative to the shared one. */
  readonly folders?: readonly string[];
  work(run: Run): Promise<T>;
  /** Is called once no task runs any more, unless the job was stopped in a way that it can go on from. */
  cleanUp(failed: boolean): Promise<void>;
}

export async function submit<T>(job: OpenJob, options: Partial<QueueOptions>, errand: Errand<T>): Promise<T> {
  const { folder, settings } = job;
  const { signal } = settings;
  const output = await job.path();
  const submission = new Submission(await connect(options, false, signal), job);
  let onAbort = (): void => undefined;
  const aborted = new Promise<never>((_, reject) => {
    signal?.addEventListener('abort', (onAbort = () => reject(signal.reason as Error)));
  });
  const work = async (): Promise<T> => {
    await submission.begin([folder.relative(output), ...(errand.folders ?? [])]);
    // Made here, so that this user can remove it whoever the workers are.
    await folder.make(await job.path(job.id));
    return errand.work(submission.run);
  };
  try {
    const result = await Promise.race([work(), aborted]);
    await errand.cleanUp(false);
    return result;
  } catch (error) {
    await submission.stop();
    if (!signal?.aborted && (isPermanent(error) || (error as NodeJS.ErrnoException).code === 'EPIPE'))
      await errand.cleanUp(true).catch(() => undefined);
    throw signal?.aborted ? signal.reason : error;
  } finally {
    signal?.removeEventListener('abort', onAbort);
    await submission.end();
  }
}

/** Sends a job to the workers, and waits for its manifest. `signal` cancels it, and running it again resumes it. */
export async function runJob(
  description: DistributedJob,
  options: QueueOptions & { signal?: AbortSignal },
): Promise<Manifest> {
  const given = readOptions('runJob', options, { ...QUEUE_OPTIONS, signal });
  const job = await openJob(requireFolder(given), description, { signal: given.signal, onWait: given.onNotice });
  return submit(job, given, {
    async work(run) {
      await (await Stages.of(job, run, given.onNotice)).process(true);
      await collect(run('manifest', [undefined]));
      return readManifest(job.folder, await job.path(ownManifestName(job.id)), PATIENCE_MILLIS);
    },
    async cleanUp(failed) {
      if (failed) await job.folder.store.remove(await job.path(job.id));
    },
  });
}
