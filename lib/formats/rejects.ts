// The rows that a run could not read, kept until it has succeeded.
import { access, constants, stat } from 'node:fs/promises';
import { dirname } from 'node:path';
import { fromValues } from '../column/from-values';
import type { Frame } from '../column/frame';
import { cast } from '../column/cast';
import { INT, STRING } from '../column/dtype';
import { count } from '../messages';
import { isRemote } from '../storage/paths';
import { storeOf } from '../storage/store';
import { aboutFile, ScratchFile } from '../storage/temporary';
import type { Reject } from './batch';
import type { ReadSettings } from './options';

const MOST_HELD = 1 << 20;

/** What one pass over one file rejected. */
export class RejectLog {
  /** Whether the pass reached the end of its file. */
  complete = false;
  /** Places in the run's scratch file, and after them the rows that are still in memory. */
  readonly stored: [from: number, to: number][] = [];
  held: Reject[] = [];

  constructor(
    readonly file: string,
    readonly options: ReadSettings,
  ) {}
}

function frameOf(file: string, rows: readonly Reject[]): Frame {
  const texts = (pick: (row: Reject) => string): Frame['columns'][number] => cast(fromValues(rows.map(pick)), STRING);
  return {
    names: ['file', 'line', 'reason', 'text'],
    columns: [
      texts(() => file),
      cast(fromValues(rows.map(({ line }) => line)), INT),
      texts(({ reason }) => reason),
      texts(({ text }) => text),
    ],
    numRows: rows.length,
  };
}

const misnamed = (path: string, what: string): RangeError =>
  new RangeError(`the option rejects names ${path}, which is ${what}; choose another file`);

async function checkFile(path: string, file: string): Promise<void> {
  const [target, input] = await Promise.all([path, file].map((name) => stat(name).catch(() => undefined)));
  if (target?.isFile() && target.ino === input?.ino && target.dev === input.dev) throw misnamed(path, 'an input');
  if (target?.isDirectory()) throw misnamed(path, 'a folder');
  await access(target ? path : dirname(path), constants.W_OK).catch((error: unknown) => {
    throw aboutFile(error, 'write', path);
  });
}

/** Only writing tells whether that is allowed, but a look finds a wrong bucket. */
async function checkObject(path: string): Promise<void> {
  if (path.endsWith('/')) throw misnamed(path, 'a folder');
  const target = await storeOf(path)
    .find(path)
    .catch((error: NodeJS.ErrnoException) => {
      if (error.code !== 'EACCES') throw error;
    });
  if (target?.kind === 'folder') throw misnamed(path, 'a folder');
}

/** One for a run. It costs nothing unless an input has the option `rejects`. */
export class Rejects {
  /** By table, then by file. */
  readonly #logs = new Map<object, Map<string, RejectLog>>();
  readonly #holding = new Set<RejectLog>();
  readonly #checked = new Set<string>();
  #heldBytes = 0;
  #scratch: Promise<ScratchFile> | undefined;
  #scratchBytes = 0;
  #storing: Promise<void> = Promise.resolve();

  /** Makes sure, before any work is done, that the file can be written and would not replace the input. */
  async admit(table: object, file: string, options: ReadSettings): Promise<void> {
    const { rejects: path } = options;
    if (path === undefined || this.#logs.get(table)?.has(file)) return;
    this.begin(table, file, options);
    if (!isRemote(path)) return checkFile(path, file);
    if (path === file) throw misnamed(path, 'an input');
    if (this.#checked.size < this.#checked.add(path).size) await checkObject(path);
  }

  /** Starts a pass. Each file's last whole pass is the one that counts, so no row is told twice. */
  begin(table: object, file: string, options: ReadSettings): RejectLog {
    const log = new RejectLog(file, options);
    const files = this.#logs.get(table) ?? new Map<string, RejectLog>();
    this.#logs.set(table, files);
    if (!files.get(file)?.complete) files.set(file, log);
    return log;
  }

  end(table: object, log: RejectLog): void {
    log.complete = true;
    this.#logs.get(table)?.set(log.file, log);
  }

  async add(log: RejectLog, rows: readonly Reject[]): Promise<void> {
    if (rows.length === 0) return;
    for (const row of rows.toSorted((a, b) => a.line - b.line)) {
      log.held.push(row);
      this.#heldBytes += row.text.length + row.reason.length + 64;
    }
    this.#holding.add(log);
    if (this.#heldBytes > MOST_HELD) await (this.#storing = this.#storing.then(() => this.#store()));
  }

  async #store(): Promise<void> {
    this.#heldBytes = 0;
    for (const log of [...this.#holding]) {
      const bytes = Buffer.from(JSON.stringify(log.held));
      this.#holding.delete(log);
      log.held = [];
      log.stored.push([this.#scratchBytes, (this.#scratchBytes += bytes.length)]);
      await (await (this.#scratch ??= ScratchFile.create(log.options.tempDir))).append([bytes]);
    }
  }

  async *#frames(logs: readonly RejectLog[]): AsyncGenerator<Frame> {
    yield frameOf('', []);
    for (const { file, stored, held } of logs) {
      for (const [from, to] of stored) {
        const bytes = await (await (this.#scratch as Promise<ScratchFile>)).read(from, to);
        yield frameOf(file, JSON.parse(Buffer.from(bytes).toString()) as Reject[]);
      }
      if (held.length > 0) yield frameOf(file, held);
    }
  }

  /** Replaces each rejects file, also by one without rows. Call it once, when the run has succeeded. */
  async commit(): Promise<void> {
    const all = [...this.#logs.values()].flatMap((files) => [...files.values()]);
    this.#logs.clear();
    for (const path of new Set(all.map(({ options }) => options.rejects))) {
      const logs = all.filter(({ options }) => options.rejects === path);
      const { writeFrames } = require('./output') as typeof import('./output');
      const rows = await writeFrames(this.#frames(logs), path, {});
      if (rows > 0) logs[0].options.onNotice?.(`rejected ${count(rows, 'row')} that could not be read; see ${path}`);
    }
  }

  /** Call it after success or failure. */
  async close(): Promise<void> {
    const scratch = await this.#scratch?.catch(() => undefined);
    this.#scratch = undefined;
    await scratch?.close();
  }
}
