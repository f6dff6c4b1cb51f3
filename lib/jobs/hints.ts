// Tells when a join would match many more rows if its keys were cleaned. It works on samples of both sides.
import { cast } from '../column/cast';
import { STRING } from '../column/dtype';
import { columnsOf, type Frame } from '../column/frame';
import { takeAll } from '../column/take';
import { toValues } from '../column/to-values';
import { count } from '../messages';
import type { Joiner } from './joiner';

const UNMATCHED_SAMPLE = 4000;
const HELD_SAMPLE = 12_000;

const asNumber = (text: string): string =>
  /^\s*[+-]?\d+(\.\d+)?\s*$/.test(text)
    ? text.trim().replace(/^\+|(?<=^[+-]?)0+(?=\d)|\.0+$|(?<=\.\d*[1-9])0+$/g, '')
    : text;

const CLEANINGS: [string, (text: string) => string][] = [
  ['with the spaces around keys trimmed', (text) => text.trim()],
  ['with the case of keys ignored', (text) => text.toLowerCase()],
  ['with keys read as numbers, which the option types does', asNumber],
  ['with accents in one Unicode form', (text) => text.normalize('NFC')],
  ['with keys trimmed and their case ignored', (text) => asNumber(text.trim().normalize('NFC').toLowerCase())],
];

function keysAt(frame: Frame, names: readonly string[], rows: Int32Array, most: number): string[][] {
  const stride = Math.max(1, rows.length / most);
  const sample = Int32Array.from({ length: Math.min(rows.length, most) }, (_, i) => rows[Math.floor(i * stride)]);
  const columns = takeAll(columnsOf(frame, names), sample).map((data) =>
    toValues(data.dtype.kind === 'any' || data.dtype.kind === 'binary' ? data : cast(data, STRING)),
  );
  return Array.from(sample, (_, row) => columns.map((values) => values[row]))
    .filter((key) => !key.includes(null))
    .map((key) => key.map(String));
}

export class JoinHints {
  #held: string[][] = [];
  #heldRows = 0;
  readonly #unmatched: string[][] = [];
  #sampled = 0;

  constructor(private readonly joiner: Joiner) {
    joiner.watcher = {
      held: (frame) => {
        const rows = Int32Array.from(
          { length: Math.min(frame.numRows, HELD_SAMPLE) },
          (_, i) => i * Math.max(1, frame.numRows / HELD_SAMPLE),
        );
        if (this.#heldRows === 0) this.#held = keysAt(frame, joiner.heldKeys, rows, HELD_SAMPLE);
        this.#heldRows ||= rows.length;
      },
      unmatched: (frame, rows) => {
        if (this.#sampled >= UNMATCHED_SAMPLE) return;
        const most = Math.min(rows.length, UNMATCHED_SAMPLE / 2);
        this.#unmatched.push(...keysAt(frame, joiner.streamedKeys, rows, most));
        this.#sampled += most;
      },
    };
  }

  /** `side` names the streamed side. */
  advice(side: string): string | undefined {
    const { streamed, held } = this.joiner;
    if (this.#held.length === 0 || this.#sampled === 0) return undefined;
    const unmatched = streamed.rows - streamed.matched;
    const gain = (clean: (text: string) => string): number => {
      const known = new Set(this.#held.map((key) => key.map(clean).join('\0')));
      const hits = this.#unmatched.filter((key) => known.has(key.map(clean).join('\0'))).length;
      return Math.min(unmatched, Math.round((hits / this.#sampled) * (held.rows / this.#heldRows) * unmatched));
    };
    const best = gain(CLEANINGS[CLEANINGS.length - 1][1]);
    if (best === 0 || (best < unmatched / 5 && best < streamed.rows / 20)) return undefined;
    const [how] = CLEANINGS.find(([, clean]) => gain(clean) >= 0.9 * best) ?? [];
    const exact = this.#sampled === unmatched && this.#heldRows === held.rows;
    return `${exact ? '' : 'about '}${count(best, `more ${side} row`)} would match ${how}`;
  }
}
