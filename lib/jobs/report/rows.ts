// The report's tables of rows. A row's text is bounded, whatever its cells and however many columns it has.
import { rawTexts } from '../../column/display';
import { ANY } from '../../column/dtype';
import { columnsOf, type Frame } from '../../column/frame';
import { take } from '../../column/take';
import { count } from '../../messages';
import type { DiffSummary } from '../../table/diff-summary';
import type { DiffBatch } from '../diff-view';
import { looksNumeric } from './excerpt';
import { cellHtml, nameHtml, pairHtml } from './markup';

/** The characters that a row's cells share, and the least and the most that one gets. */
const [ROW_TEXT, LEAST_TEXT, MOST_TEXT] = [2400, 48, 240];
const MOST_COLUMNS = 50;
const MOST_CHANGES = 20;
const MOST_KEYS = 8;
/** Unchanged cells that are shown under a key, which alone seldom says what a row is. */
const [MOST_HINTS, HINT_TEXT] = [3, 40];

const roomFor = (cells: number): number => Math.max(LEAST_TEXT, Math.min(MOST_TEXT, Math.floor(ROW_TEXT / cells)));

const textsAt = (frame: Frame, name: string, positions: Int32Array, mostBytes?: number): (string | null)[] =>
  rawTexts(take(columnsOf(frame, [name])[0], positions), mostBytes);

export interface RowTable {
  readonly length: number;
  add(batch: DiffBatch, positions: Int32Array): void;
  /** `note` is a sentence on what each row leaves out. */
  render(summary: DiffSummary): { html: string; note?: string };
}

/** Added or removed rows, with a column for each of theirs. */
export class WholeRows implements RowTable {
  length = 0;
  #names: readonly string[] = [];
  #columns: { name: string; cells: string[]; numeric: boolean }[] | undefined;

  /** `foreign` names the columns that only the other file has. */
  constructor(
    private readonly key: readonly string[],
    private readonly foreign: 'addedColumns' | 'removedColumns',
  ) {}

  add({ rows }: DiffBatch, positions: Int32Array): void {
    this.#names = [...new Set([...this.key, ...rows.names])];
    this.#columns ??= this.#names.slice(0, MOST_COLUMNS).map((name) => ({ name, cells: [], numeric: true }));
    const room = roomFor(this.#columns.length);
    for (const column of this.#columns) {
      const texts = textsAt(rows, column.name, positions, room);
      const tag = this.key.includes(column.name) ? 'th' : 'td';
      column.numeric &&= texts.every((text) => !text || looksNumeric(text));
      column.cells.push(...texts.map((text) => `<${tag}><div>${cellHtml(text, room)}</div></${tag}>`));
    }
    this.length += positions.length;
  }

  render(summary: DiffSummary): { html: string; note?: string } {
    const foreign = new Set(summary[this.foreign]);
    const columns = (this.#columns ?? []).filter(({ name }) => !foreign.has(name));
    const total = this.#names.filter((name) => !foreign.has(name)).length;
    // The empty last cell takes the spare width.
    const line = (cells: readonly string[]): string => `<tr>${cells.join('')}<td></td></tr>\n`;
    const head = line(columns.map(({ name }) => `<th><div>${nameHtml(name)}</div></th>`));
    const body = Array.from({ length: this.length }, (_, row) => line(columns.map(({ cells }) => cells[row])));
    const numeric = columns.flatMap((column, c) => (column.numeric ? `:nth-child(${c + 1})` : []));
    const style = `<style>#without-${this.foreign} tr > :is(${numeric.join()}) { text-align: right }</style>`;
    return {
      html: `${style}<table class="whole" id="without-${this.foreign}"><thead>${head}</thead><tbody>${body.join('')}</tbody></table>`,
      note: total > columns.length ? `Only ${count(columns.length)} of ${count(total)} columns are shown.` : undefined,
    };
  }
}

/** Changed rows, with a line for each changed cell. So no change is ever off to the side, on any screen. */
export class ChangedRows implements RowTable {
  readonly #rows: string[] = [];

  constructor(private readonly key: readonly string[]) {}

  get length(): number {
    return this.#rows.length;
  }

  #labels({ rows, differs }: DiffBatch, positions: Int32Array): string[] {
    const keys = this.key.slice(0, MOST_KEYS);
    const keyTexts = keys.map((name) => textsAt(rows, name, positions, MOST_TEXT));
    const others = rows.names
      .filter((name, c) => !this.key.includes(name) && rows.columns[c].dtype !== ANY)
      .slice(0, 4 * MOST_HINTS);
    const otherTexts = others.map((name) => textsAt(rows, name, positions, HINT_TEXT));
    return Array.from(positions, (position, row) => {
      const label = keyTexts.map((texts) => `<bdi>${cellHtml(texts[row], roomFor(4 * keys.length))}</bdi>`);
      const hints = otherTexts
        .map((texts, c) => (differs.get(others[c])?.[position] ? null : texts[row]))
        .filter((text): text is string => !!text && !looksNumeric(text))
        .slice(0, MOST_HINTS)
        .map((text) => nameHtml(text, HINT_TEXT));
      const more = keys.length < this.key.length ? ['…'] : [];
      return `<span>${[...label, ...more].join('<s></s>')}</span>${hints.length > 0 ? ` <small>${hints.join('<s></s>')}</small>` : ''}`;
    });
  }

  add(batch: DiffBatch, positions: Int32Array): void {
    const { rows, before, differs } = batch;
    const totals = new Int32Array(positions.length);
    for (const flags of differs.values()) positions.forEach((position, row) => (totals[row] += flags[position]));
    const lines = Array.from(positions, (): string[] => []);
    for (const [name, flags] of differs) {
      const own = [...positions.keys()].filter((row) => flags[positions[row]] && lines[row].length < MOST_CHANGES);
      if (own.length === 0) continue;
      const at = Int32Array.from(own, (row) => positions[row]);
      const [olds, news] = [before, rows].map((frame) => textsAt(frame, name, at));
      own.forEach((row, i) => {
        const [old, now] = pairHtml(olds[i], news[i], roomFor(2 * Math.min(totals[row], MOST_CHANGES)));
        lines[row].push(`<td>${nameHtml(name)}</td><td class="old">${old}</td><td class="new">${now}</td>`);
      });
    }
    this.#labels(batch, positions).forEach((label, row) => {
      const rest = totals[row] - lines[row].length;
      if (rest > 0) lines[row].push(`<td colspan="3"><i>and ${count(rest, 'more changed cell')}</i></td>`);
      this.#rows.push(
        `<tbody><tr><th rowspan="${lines[row].length}">${label}</th>${lines[row].join('</tr><tr>')}</tr></tbody>\n`,
      );
    });
  }

  render(): { html: string } {
    const key = this.key
      .slice(0, MOST_KEYS)
      .map((name) => nameHtml(name))
      .join('<s></s>');
    const head = `<th>${key}</th><th>Column</th><th>Old</th><th>New</th>`;
    return { html: `<table class="cells"><thead><tr>${head}</tr></thead>\n${this.#rows.join('')}</table>` };
  }
}
