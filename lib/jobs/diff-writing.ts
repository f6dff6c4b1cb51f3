// The outputs of a diff that are text to read rather than rows: the summary, and the views.
import { formatOfName } from '../formats/options';
import { chooseOutput } from '../formats/output-name';
import { writeBytes } from '../storage/output';
import { toPath } from '../storage/source';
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

/** The view that the target's name asks for, or else the given one. Refuses a target that cannot take the output. */
export function chooseView(target: unknown, settings: Asked): MakeDiffView | undefined {
  const { cells, summary, view, write } = settings;
  if (isReport(target, settings)) {
    if (cells || summary)
      throw new TypeError(
        `an HTML report has the cells and the summary; leave out the option ${cells ? 'cells' : 'summary'}`,
      );
    return (require('./report') as typeof import('./report')).htmlReport;
  }
  const format = write?.format ?? formatOfName(toPath(target) ?? '') ?? 'json';
  if (summary && format !== 'json' && format !== 'jsonl')
    throw new TypeError('the option summary writes JSON in place of the rows, so the output must be JSON');
  return view;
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
  return writeBytes(bytes(), target, { packing, signal: settings.signal, written: () => undefined });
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
