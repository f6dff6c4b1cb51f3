// Tells when a join would match many more rows if its keys were cleaned. It works on samples of both sides.
import { cast } from '../column/cast';
import type { Data } from '../column/data';
import { STRING } from '../column/dtype';
import { takeAll, trimmed } from '../column/take';
import { toValues } from '../column/to-values';
import { count, show } from '../messages';
import type { KeyColumns } from '../ops/keys';
import { type Normalization, NORMALIZATIONS, normalizeString } from '../ops/normalize';
import type { Joiner } from './joiner';

const UNMATCHED_SAMPLE = 4000;
const HELD_SAMPLE = 12_000;

const asNumber = (text: string): string =>
  /^\s*[+-]?\d+(\.\d+)?\s*$/.test(text)
    ? text.trim().replace(/^\+|(?<=^[+-]?)0+(?=\d)|\.0+$|(?<=\.\d*[1-9])0+$/g, '')
    : text;

const EFFECTS: Record<Normalization, string> = {
  trim: 'the spaces around keys trimmed',
  case: 'the case of keys ignored',
  unicode: 'accents in one Unicode form',
  zeros: 'leading zeros dropped',
};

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

  /** `steps` are those that the join takes already. */
  constructor(
    private readonly joiner: Joiner,
    private readonly steps: readonly Normalization[] = [],
  ) {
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
    const normalized = (steps: readonly Normalization[]): number => gain((text) => normalizeString(text, steps));
    const best = gain((text) => asNumber(normalizeString(text, NORMALIZATIONS)));
    if (best === 0 || (best < unmatched / 5 && best < streamed.rows / 20)) return undefined;
    const exact = this.#sampled === unmatched && this.#heldRows === held.rows;
    const more = (rows: number): string =>
      `${exact ? '' : 'about '}${count(rows, `more ${side} row`)} would match with`;
    const most = normalized(NORMALIZATIONS);
    if (most < 0.9 * best && gain(asNumber) > most)
      return `${more(gain(asNumber))} keys read as numbers, which the option types does`;
    if (most === 0) return undefined;
    // Leaves out each step that adds little.
    const steps = NORMALIZATIONS.reduce<readonly Normalization[]>((kept, step) => {
      const others = kept.filter((other) => other !== step);
      return this.steps.includes(step) || normalized(others) < 0.95 * most ? kept : others;
    }, NORMALIZATIONS);
    const effects = steps.filter((step) => !this.steps.includes(step)).map((step) => EFFECTS[step]);
    if (effects.length === 0) return undefined;
    return `${more(normalized(steps))} ${effects.join(' and ')}; use the option normalize: ${show(steps)}`;
  }
}
