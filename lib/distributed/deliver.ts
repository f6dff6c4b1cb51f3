// Brings a result that is not stored to where a command wants it, with as little as may be left to the submitter.
import { rename } from 'node:fs/promises';
import { planOutput } from '../formats/encoders';
import type { OutputSettings } from '../formats/output-name';
import { type JobSettings, writeRows } from '../jobs/job';
import { partName } from '../jobs/partition';
import type { Rows } from '../jobs/rows';
import { show } from '../messages';
import { eachAtOnce } from '../storage/at-once';
import { PACKED_SUFFIX } from '../storage/compression';
import { free } from '../runtime/addon';
import { isHidden } from '../storage/listing';
import { writeBytes } from '../storage/output';
import { isRemote, joinPath, toPath } from '../storage/paths';
import { storeOf } from '../storage/store';
import { uniqueName } from '../storage/temporary';
import { ahead, blocksOf, collect } from './ahead';
import { isAbsent, isWithin } from './folder';
import type { OpenJob } from './job';
import { type Gathered, sectionRows } from './result';
import type { Run } from './tasks';

export interface Delivery {
  readonly job: OpenJob;
  readonly run: Run;
  readonly result: Gathered;
  readonly settings: JobSettings;
}

const BLOCK_BYTES = 1 << 20;
const LINE_FORMATS = ['csv', 'tsv', 'jsonl'] as const;

/** Has workers write a file for each section. Gives each as soon as it and those before it are whole. */
async function* writeSections(
  { job, run, result: { index, sections } }: Delivery,
  write: OutputSettings,
  paths: readonly string[],
): AsyncGenerator<{ path: string; header: number }> {
  const tasks = sections.map((section, i) => ({ index, section, write, file: job.folder.relative(paths[i]) }));
  let place = 0;
  for await (const header of run('write', tasks)) yield { path: paths[place++], header };
}

async function workPaths({ job, result }: Delivery, extension: string): Promise<string[]> {
  const stem = await job.workPath(uniqueName());
  return result.sections.map((_, i) => `${stem}-${partName(i, extension)}`);
}

/** The chunks are the caller's own. */
async function* bytesOf({ folder }: OpenJob, path: string, from: number): AsyncGenerator<Uint8Array> {
  const source = await folder.patiently(path, () => folder.store.open(path, folder.waiting));
  try {
    const file = await source.randomAccess();
    const [block, depth] = folder.remote ? [4 * BLOCK_BYTES, 4] : [BLOCK_BYTES, 1];
    yield* ahead(blocksOf(from, file.size, block), depth, (range) => file.read(...range));
  } finally {
    await source.close();
  }
}

/** Workers write the lines of text, which are only joined here. Any other format is made here. */
export async function deliverFile(delivery: Delivery, target: unknown): Promise<void> {
  const { job, result, settings } = delivery;
  const write: OutputSettings = settings.write ?? {};
  const output = planOutput(toPath(target), write);
  const format = LINE_FORMATS.find((name) => name === output.format);
  async function* rows(): AsyncGenerator<Rows> {
    for (const section of result.sections) yield* sectionRows(job, result.index, section);
  }
  async function* lines(extension: string): AsyncGenerator<Uint8Array> {
    const paths = await workPaths(delivery, extension);
    for await (const { path, header } of writeSections(delivery, { ...write, format, compression: 'none' }, paths)) {
      yield* bytesOf(job, path, path === paths[0] ? 0 : header);
      await job.folder.store.remove(path);
    }
  }
  const { signal, tempDir } = settings;
  if (format && !write.encoder && !write.nested)
    await writeBytes(lines(format), target, { packing: output.packing, signal, tempDir, written: free });
  else await writeRows(rows(), target, settings);
}

/** A folder that gets the result as parts, in place of those that it has. */
export class PartsFolder {
  readonly #write: OutputSettings;
  readonly #extension: string;

  constructor(
    readonly path: string,
    write: OutputSettings = {},
  ) {
    if (write.encoder) throw new TypeError('--format table is for reading on a screen, not for parts');
    if (write.nested) throw new TypeError('the option nested needs every row, so write to one file and not a folder');
    this.#write = { ...write, format: write.format ?? 'parquet' };
    const { format, packing } = planOutput(undefined, this.#write);
    this.#extension = format + (packing ? PACKED_SUFFIX[packing] : '');
  }

  /** Throws if the folder holds anything else, which would be read along with the result. */
  async oldParts(): Promise<string[]> {
    const all = await storeOf(this.path)
      .list(this.path)
      .catch((error: unknown) => {
        if (isAbsent(error)) return [];
        throw error;
      });
    const names = all.filter((name) => !isHidden(name));
    const other = names.find((name) => !/^part-\d{5}\.[a-z]+(\.gz|\.zst)?$/.test(name));
    if (other !== undefined)
      throw new RangeError(`${this.path} holds ${show(other)}, which is no part of a result; choose an empty folder`);
    return names;
  }

  async #remove(names: readonly string[]): Promise<void> {
    await eachAtOnce(names, (name) => storeOf(this.path).remove(joinPath(this.path, name)));
  }

  async #move(job: OpenJob, from: string, to: string): Promise<void> {
    try {
      if (!isRemote(from) && !isRemote(to)) return await job.folder.patiently(from, () => rename(from, to));
    } catch (error) {
      if ((error as NodeJS.ErrnoException).code !== 'EXDEV') throw error;
    }
    await writeBytes(bytesOf(job, from, 0), to, { signal: job.settings.signal, written: free });
  }

  /** The parts' rows are in the order of their names. */
  async fill(delivery: Delivery): Promise<void> {
    const { job, result } = delivery;
    const names = result.sections.map((_, i) => partName(i, this.#extension));
    const paths = names.map((name) => joinPath(this.path, name));
    // S3 cannot rename, so there the workers write in place.
    if (job.folder.remote && isWithin(job.folder.root, this.path)) {
      await this.#remove(await this.oldParts());
      await collect(writeSections(delivery, this.#write, paths));
      return;
    }
    const written = await collect(writeSections(delivery, this.#write, await workPaths(delivery, this.#extension)));
    await storeOf(this.path).makeFolder(this.path);
    await this.#remove(await this.oldParts());
    for (const [i, { path }] of written.entries()) await this.#move(job, path, paths[i]);
  }
}
