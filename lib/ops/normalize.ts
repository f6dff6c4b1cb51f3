// The option `normalize`: text keys as they are compared. Nothing made here is ever put out.
import { Shape } from '../../typings/nested';
import { type Check, isArray, oneOf, readOptions, wrongType } from '../arguments';
import { Tag } from '../column/cells';
import { buffersOf, type Data, fromArray, fromTypedArray, like, mixed, nested } from '../column/data';
import { distinctEntries, hiddenCodes } from '../column/dictionary';
import { ANY, STRING } from '../column/dtype';
import type { Frame } from '../column/frame';
import { fromValues } from '../column/from-values';
import { slice, take } from '../column/take';
import { toValues } from '../column/to-values';
import { addon } from '../runtime/addon';
import { unlessMapped } from '../runtime/no-options';

export const NORMALIZATIONS = ['trim', 'case', 'unicode', 'zeros'] as const;

export type Normalization = (typeof NORMALIZATIONS)[number];

export interface NormalizeOptions {
  /**
   * How text keys compare; what is put out stays as it came. `trim` drops outer white space, `case` ignores case,
   * `unicode` compares in NFC, and `zeros` drops the leading zeros of a key that is all digits.
   */
  normalize?: Normalization | readonly Normalization[];
}

/** The checked option, as plans hold it. */
export type Steps = readonly Normalization[] | undefined;

/** Gives each step once and in one order, so that two lists that mean the same are equal. */
const normalize: Check<Normalization[]> = (value, name) => {
  if (typeof value !== 'string' && !isArray(value))
    throw wrongType(name, `one of ${NORMALIZATIONS.join(', ')}, or an array of them`, value);
  const given = Array.from(isArray(value) ? value : [value], (step) => oneOf(NORMALIZATIONS)(step, name));
  return NORMALIZATIONS.filter((step) => given.includes(step));
};

export const NORMALIZE_OPTIONS = { normalize };

/** For a call that has no other option. */
export const readSteps = (call: string, options: unknown): Steps =>
  readOptions(call, unlessMapped(options), NORMALIZE_OPTIONS).normalize;

/** Unicode's full case folding, up to the choice of each class's member. It keeps the dotless i apart from i. */
function foldCase(text: string): string {
  if (text.includes('ı')) return text.split('ı').map(foldCase).join('ı');
  return text.toLowerCase().toUpperCase().toLowerCase().replaceAll('ς', 'σ');
}

/** JavaScript's white space has the no-break spaces, but lacks Unicode's NEL. */
function trim(text: string): string {
  if (!text.includes('\x85')) return text.trim();
  const spaced = text.replaceAll('\x85', ' ');
  return text.slice(text.length - spaced.trimStart().length, spaced.trimEnd().length);
}

/** Case is folded between decomposing and composing, as in Unicode's canonical caseless match. */
export function normalizeString(text: string, steps: readonly Normalization[]): string {
  const unicode = steps.includes('unicode');
  if (steps.includes('trim')) text = trim(text);
  if (steps.includes('case')) text = foldCase(unicode ? text.normalize('NFD') : text);
  if (unicode) text = text.normalize('NFC');
  return steps.includes('zeros') && /^\d+$/.test(text) ? text.replace(/^0+(?=\d)/, '') : text;
}

/** For cells that are all text. */
const normalizeStrings = (cells: Data, steps: readonly Normalization[]): Data =>
  fromValues(toValues(cells).map((cell) => normalizeString(cell as string, steps)));

function normalizePlain(text: Data, steps: readonly Normalization[]): Data {
  const buffers = buffersOf(text);
  const rows = steps.every((step) => step === 'zeros') ? new Int32Array() : addon.foreignRows(buffers);
  let cells = slice(text, 0, 0);
  if (rows.length > 0) {
    const { values, recoding } = distinctEntries(take(text, rows));
    cells = take(normalizeStrings(values, steps), recoding);
  }
  const [trims, folds, zeros] = (['trim', 'case', 'zeros'] as const).map((step) => steps.includes(step));
  const { values, offsets = buffers.offsets } = addon.normalizeText(
    buffers,
    rows,
    buffersOf(cells),
    trims,
    folds,
    zeros,
  );
  return values ? like(text, text.length, { values, offsets, validity: buffers.validity }) : text;
}

/** Batches share their dictionary, so its entries are normalized once. */
const dictionaries = new WeakMap<Data, { steps: string } & ReturnType<typeof distinctEntries>>();

function normalizeCoded(data: Data, entries: Data, steps: readonly Normalization[]): Data {
  let known = dictionaries.get(entries);
  if (known?.steps !== steps.join()) {
    const normalized = normalizeData(entries, steps);
    const distinct = normalized === entries ? { values: entries, recoding: undefined } : distinctEntries(normalized);
    dictionaries.set(entries, (known = { steps: steps.join(), ...distinct }));
  }
  const { values, recoding } = known;
  if (values === entries) return data;
  return hiddenCodes(recoding ? fromArray(addon.joinCodes([buffersOf(data)], [recoding])) : buffersOf(data), values);
}

/** Of mixed cells, those that are text themselves. Text inside a list or an object stays as it is. */
function normalizeMixed(data: Data, steps: readonly Normalization[]): Data {
  if (data.cells)
    return mixed(data.cells.map((cell) => (typeof cell === 'string' ? normalizeString(cell, steps) : cell)));
  if (!data.nested || data.nested.shape <= Shape.Struct) return data;
  // Read back, a decimal would pass for text, and a time lose digits. So the other cells stay, in a union with the new.
  const { values, offsets = new Int32Array() } = buffersOf(data);
  const isText = new Uint8Array(data.length).map((_, row) => Number(values[offsets[row]] === Number(Tag.String)));
  const rows = addon.flaggedRows(isText, true);
  if (rows.length === 0) return data;
  const text = take(normalizeData(fromValues(toValues(take(data, rows))), steps), addon.locateIds(rows, data.length));
  const choices = fromTypedArray(new Int8Array(isText.buffer));
  return nested(data.length, { shape: Shape.Union, children: [choices, data, text] });
}

/** A key column as it is compared. One that nothing changes in is given back itself; others may share its buffers. */
export function normalizeData(data: Data, steps: Steps): Data {
  if (!steps?.length || data.length === 0 || (data.dtype !== STRING && data.dtype !== ANY)) return data;
  if (data.categories) return normalizeCoded(data, data.categories.values, steps);
  return data.dtype === STRING ? normalizePlain(data, steps) : normalizeMixed(data, steps);
}

/** Key columns as they are compared. */
export function normalizeKeys<K extends Frame>(keys: K, steps: Steps): K {
  return steps?.length ? { ...keys, columns: keys.columns.map((data) => normalizeData(data, steps)) } : keys;
}
