// A command as a queued job. It works in a folder of its own, which it finds again if it is repeated.
import { hash } from 'node:crypto';
import { realpath } from 'node:fs/promises';
import { basename, dirname, join, resolve, sep } from 'node:path';
import type { JobSettings } from '../../jobs/job';
import { isGlob } from '../../storage/glob';
import { isRemote } from '../../storage/paths';
import { aboutFile } from '../../storage/temporary';
import { collect } from '../ahead';
import { deliverFile, PartsFolder } from '../deliver';
import { Folder, isWithin, PATIENCE_MILLIS } from '../folder';
import { type DistributedJob, MAX_JOB_PARTS, openJob, type OpenJob } from '../job';
import type { Counts } from '../manifest';
import { portable } from '../portable';
import { Stages } from '../tasks';
import type { QueueOptions } from './link';
import { submit } from './submit';

export interface QueuedCommand {
  readonly kind: DistributedJob['kind'];
  /** As the user gave them. */
  readonly inputs: readonly string[];
  readonly options: object;
  readonly read: unknown;
  readonly parts?: number;
  /** A stream, a file, or a folder with a slash at its end. Nothing if no rows are wanted. */
  readonly target: unknown;
}

const LEAST_PARTS = 16;

/** As many slices as parts then hand each other a megabyte. */
const partsFor = (bytes: number): number =>
  Math.min(MAX_JOB_PARTS, Math.max(LEAST_PARTS, Math.round(Math.sqrt(bytes / 1e6))));

async function real(path: string): Promise<string> {
  if (isRemote(path)) return path.replace(/\/+$/, '');
  return realpath(path).catch(async (error: unknown) => {
    // A glob is no file itself, but the folder that it starts in is.
    if (!/[*?{]/.test(path)) throw aboutFile(error, 'read', path);
    return join(await real(dirname(path)), basename(path));
  });
}

async function jobOf(command: QueuedCommand, queue: QueueOptions, settings: JobSettings): Promise<OpenJob> {
  const { kind, options, read } = command;
  const { signal, memoryLimit } = settings;
  const folder = await Folder.open(queue.folder);
  const inputs: string[] = [];
  for (const input of command.inputs) inputs.push(folder.relative(await folder.path(await real(input))));
  // An input that spans the shared folder skips such a name, and so does not read the job's own files.
  const mark = inputs.some((input) => input === '' || isGlob(input.split(/[/\\]/)[0])) ? '_' : '';
  const open = (parts: number): Promise<OpenJob> => {
    const text = JSON.stringify(portable([kind, inputs, options, read, parts], 'an option'));
    const output = `${mark}hashframe-job-${hash('sha256', text).slice(0, 16)}`;
    return openJob(queue.folder, { kind, inputs, options, read, parts, memoryLimit, output }, { signal });
  };
  let job = await open(command.parts ?? LEAST_PARTS);
  const parts = command.parts ?? partsFor((await job.files()).flat().reduce((total, { size }) => total + size, 0));
  if (parts !== job.parts) job = await open(parts);
  const circumstances = { id: job.id, signal, onWait: queue.onNotice, patience: PATIENCE_MILLIS };
  return openJob(queue.folder, job.description, circumstances);
}

function partsFolderOf(target: unknown, { write }: JobSettings): PartsFolder | undefined {
  if (typeof target !== 'string' || !(target.endsWith('/') || target.endsWith(sep))) return undefined;
  return new PartsFolder(isRemote(target) ? target.replace(/\/+$/, '') : resolve(target), write);
}

export async function runCommand(command: QueuedCommand, queue: QueueOptions, settings: JobSettings): Promise<Counts> {
  const { target } = command;
  const parts = partsFolderOf(target, settings);
  await parts?.oldParts();
  const job = await jobOf(command, queue, settings);
  const { folder } = job;
  if (parts && job.inputs.some((input) => isWithin(parts.path, input)))
    throw new RangeError(`${parts.path} holds an input, which its parts would replace; choose another folder`);
  return submit(job, queue, {
    folders: parts && [isWithin(folder.root, parts.path) ? folder.relative(parts.path) : parts.path],
    async work(run) {
      await (await Stages.of(job, run, settings.onNotice)).process(false);
      const [result] = await collect(run('gather', [undefined]));
      const delivery = { job, run, result, settings };
      if (parts) await parts.fill(delivery);
      else if (target !== undefined) await deliverFile(delivery, target);
      return result;
    },
    cleanUp: async () => folder.store.remove(await job.path()),
  });
}
