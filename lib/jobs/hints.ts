// Tells when a join would match many more rows if its keys were cleaned. It works on samples of both sides.
import { cast } from '../column/cast';
import type { Data } from '../column/data';
import { STRING } from '../column/dtype';
import { takeAll, trimmed } from '../column/take';
import { toValues } from '../column/to-values';
import { count } from '../messages';
import type { KeyColumns } from '../ops/keys';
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

function keysAt({ columns }: KeyColumns, rows: Int32Array, most: number): Data[] {
  const stride = Math.max(1, rows.length / most);
  const sample = new Int32Array(Math.min(rows.length, most)).map((_, i) => rows[Math.floor(i * stride)]);
  return takeAll(columns, sample).map(trimmed);
}

function textsOf(keys: readonly Data[]): string[][] {
  const columns = keys.map((data) =>
    toValues(data.dtype.kind === 'any' || data.dtype.kind === 'binary' ? data : cast(data, STRING)),
  );
  return columns[0]
    .map((_, row) => columns.map((values) => values[row]))
    .filter((key) => !key.includes(null))
    .map((key) => key.map(String));
}

export class JoinHints {
  #held: Data[] = [];
  #heldRows = 0;
  readonly #unmatched: Data[][] = [];
  #sampled = 0;

  constructor(private readonly joiner: Joiner) {
    joiner.watchers.push({
      held: (frame) => {
        if (this.#heldRows > 0) return;
        const stride = Math.max(1, frame.numRows / HELD_SAMPLE);
        const rows = new Int32Array(Math.min(frame.numRows, HELD_SAMPLE)).map((_, i) => i * stride);
        this.#held = keysAt(joiner.heldKeys(frame), rows, HELD_SAMPLE);
        this.#heldRows = rows.length;
      },
      unmatched: (frame, rows) => {
        if (this.#sampled >= UNMATCHED_SAMPLE || rows.length === 0) return;
        const most = Math.min(rows.length, UNMATCHED_SAMPLE / 2);
        this.#unmatched.push(keysAt(joiner.streamedKeys(frame), rows, most));
        this.#sampled += most;
      },
    });
  }

  /** `side` names the streamed side. */
  advice(side: string): string | undefined {
    const { streamed, held } = this.joiner;
    if (this.#heldRows === 0 || this.#sampled === 0) return undefined;
    const [heldKeys, unmatchedKeys] = [textsOf(this.#held), this.#unmatched.flatMap(textsOf)];
    const unmatched = streamed.rows - streamed.matched;
    const gain = (clean: (text: string) => string): number => {
      const known = new Set(heldKeys.map((key) => key.map(clean).join('\0')));
      const hits = unmatchedKeys.filter((key) => known.has(key.map(clean).join('\0'))).length;
      return Math.min(unmatched, Math.round((hits / this.#sampled) * (held.rows / this.#heldRows) * unmatched));
    };
    const best = gain(CLEANINGS[CLEANINGS.length - 1][1]);
    if (best === 0 || (best < unmatched / 5 && best < streamed.rows / 20)) return undefined;
    const [how] = CLEANINGS.find(([, clean]) => gain(clean) >= 0.9 * best) ?? [];
    const exact = this.#sampled === unmatched && this.#heldRows === held.rows;
    return `${exact ? '' : 'about '}${count(best, `more ${side} row`)} would match ${how}`;
  }
}
