// The outputs of a diff that are text to read rather than rows: the summary, and the views.
import { formatOfName } from '../formats/options';
import { chooseOutput } from '../formats/output-name';
import { writeBytes } from '../storage/output';
import { toPath } from '../storage/paths';
import type { DiffSummary } from '../table/diff-summary';
import type { DiffBatch, DiffView, MakeDiffView } from './diff-view';
import type { JobSettings } from './job';

interface Asked extends JobSettings {
  readonly cells?: boolean;
  readonly summary?: boolean;
  readonly view?: MakeDiffView;
}

export function isReport(target: unknown, { write }: JobSettings): boolean {
  return write?.format === undefined && /\.html?(\.gz|\.zstd?)?$/i.test(toPath(target) ?? '');
}

/** Refuses, before any input is read, what cannot be written or not to that target. */
export function checkOutput(target: unknown, settings: Asked): void {
  const { cells, summary, write } = settings;
  if ((cells || summary) && isReport(target, settings))
    throw new TypeError(
      `an HTML report has the cells and the summary; leave out the option ${cells ? 'cells' : 'summary'}`,
    );
  const format = write?.format ?? formatOfName(toPath(target) ?? '') ?? 'json';
  if (summary && format !== 'json' && format !== 'jsonl')
    throw new TypeError('the option summary writes JSON in place of the rows, so the output must be JSON');
}

/** The view that the target's name asks for, or else the given one. */
export function chooseView(target: unknown, settings: Asked): MakeDiffView | undefined {
  return isReport(target, settings) ? (require('./report') as typeof import('./report')).htmlReport : settings.view;
}

function writeText(
  text: AsyncIterable<string> | Iterable<string>,
  target: unknown,
  settings: JobSettings,
): Promise<void> {
  async function* bytes(): AsyncGenerator<Uint8Array> {
    for await (const piece of text) if (piece) yield Buffer.from(piece);
  }
  const { packing } = chooseOutput(toPath(target), settings.write ?? {});
  const { signal, tempDir } = settings;
  return writeBytes(bytes(), target, { packing, signal, tempDir, written: () => undefined });
}

/** On one line, so that it is JSON and JSON lines alike. */
export const writeSummary = (summary: DiffSummary, target: unknown, settings: JobSettings): Promise<void> =>
  writeText([`${JSON.stringify(summary)}\n`], target, settings);

/** `summary` is asked once the batches have ended. */
export function writeView(
  view: DiffView,
  batches: AsyncIterable<DiffBatch>,
  summary: () => DiffSummary,
  target: unknown,
  settings: JobSettings,
): Promise<void> {
  async function* text(): AsyncGenerator<string> {
    for await (const batch of batches) yield view.write(batch);
    yield view.finish(summary());
  }
  return writeText(text(), target, settings);
}
