// Splits a file so that equal keys land in one part.
import { appendFile } from 'node:fs/promises';
import type { Frame } from '../column/frame';
import type { Encoder } from '../formats/batch';
import { type OutputPlan, planOutput } from '../formats/encoders';
import type { Input } from '../formats/input';
import type { OutputSettings } from '../formats/output-name';
import { pickKeys } from '../ops/keys';
import { PACKED_SUFFIX, packNow } from '../storage/compression';
import { replaceParts } from '../storage/part-files';
import { isRemote } from '../storage/paths';
import type { Budget } from './budget';
import { budgetOf, type JobSettings, withInputs, writeRows, writeSettings } from './job';
import { isWide, Packer } from './packer';
import { gathered, type Rows } from './rows';
import { Run, Scratch } from './scratch';
import { Side } from './side';
import { split } from './split';

export const MAX_PARTS = 100_000;

/** Users' scripts find the files by these names, so they never change. */
export const partName = (part: number, extension: string): string =>
  `part-${String(part).padStart(5, '0')}.${extension}`;

export interface Partitioning {
  readonly on: readonly string[];
  readonly parts: number;
  /** Each row's part, in place of the hash. */
  readonly partsOf?: (keys: Frame, input: Input) => Int32Array;
}

/** Gives each part its rows. */
type Cut = (write: (part: number, rows: Rows) => Promise<void>, packer?: Packer) => Promise<void>;

/** Text goes straight to its file. Each append opens it anew, so the parts are not bound by the open files allowed. */
async function writeText(cut: Cut, paths: readonly string[], plan: OutputPlan): Promise<void> {
  const encoders: Encoder[] = [];
  const append = async (part: number, chunks: Uint8Array[]): Promise<void> => {
    const bytes = chunks.length === 1 ? chunks[0] : Buffer.concat(chunks);
    await appendFile(paths[part], plan.packing ? packNow(plan.packing, bytes) : bytes);
  };
  await cut(async (part, rows) => append(part, (encoders[part] ??= await plan.makeEncoder()).write(rows)));
  for (const [part, encoder] of encoders.entries()) await append(part, encoder.finish());
}

/** More than this waits on disk, however large the limit. */
const MOST_WAITING = 256 << 20;

/** Row groups and wide frames need many rows at once, and S3 cannot append. So the parts wait, and are written in turn. */
async function writeInTurn(cut: Cut, paths: readonly string[], budget: Budget, settings: JobSettings): Promise<void> {
  const scratch = new Scratch(budget, Math.min(budget.held, MOST_WAITING));
  try {
    const packer = new Packer(budget);
    const runs = paths.map(() => new Run(scratch, packer));
    await cut((part, rows) => runs[part].appendWaiting(rows, budget.batch), packer);
    for (const [part, run] of runs.entries())
      await writeRows(gathered(run.rows(), budget.batch / 4), paths[part], settings);
  } finally {
    await scratch.close();
  }
}

/** Writes each row to the file of hashRows(keys) % parts. Every part gets a file. Returns the number of rows. */
export function runPartition(source: unknown, folder: string, settings: JobSettings & Partitioning): Promise<number> {
  return withInputs([source], settings, async ([input]) => {
    const { on, parts, partsOf } = settings;
    const assign = partsOf && ((frame: Frame) => partsOf(frame, input));
    const budget = budgetOf(settings);
    const side = await Side.of(input, budget.batch);
    const keys = side.resolve(on);
    const write: OutputSettings = writeSettings(settings);
    const plan = planOutput('', write);
    const extension = plan.format + (plan.packing ? PACKED_SUFFIX[plan.packing] : '');
    const cut: Cut = (take, packer) =>
      split(
        side.rows(),
        { keysOf: (frame) => pickKeys(frame, keys), parts, assign, seed: 0n, bytes: budget.batch / 2, packer },
        take,
      );
    const needsManyRows =
      plan.typed || isWide(side.schema, budget) || write.nested === 'typed' || write.encoder !== undefined;
    await replaceParts(
      folder,
      Array.from({ length: parts }, (_, part) => partName(part, extension)),
      (paths, writing) =>
        needsManyRows || isRemote(folder)
          ? writeInTurn(cut, paths, budget, { ...settings, write: { ...settings.write, ...writing } })
          : writeText(cut, paths, plan),
    );
    return input.rowsRead;
  });
}
