// Gives every batch of a file the same columns and dtypes.
import { Fit } from '../../typings/addon';
import { JsonKind } from '../../typings/json';
import { cast, type Target } from '../column/cast';
import { buffersOf, type Data } from '../column/data';
import { ANY, BOOL, DATE, DATETIMES, type DType, FLOAT64, INT, INT64, STRING, UINT64 } from '../column/dtype';
import type { Frame } from '../column/frame';
import { fromValues } from '../column/from-values';
import { missingLike, take } from '../column/take';
import { InputError, LimitError } from '../errors';
import { count, show } from '../messages';
import { addon } from '../runtime/addon';
import { UTC } from '../time/zone';
import type { Batch, Reading } from './batch';
import { hasKind, jsonCells, jsonDtype, withNulls } from './json/columns';
import { MAX_COLUMNS } from './limits';
import { resolveNames, spelledAs } from './names';
import { type Choice, type Refuse, TypedColumn } from './typed-column';

/** Best first. */
const FITS: [Fit, DType][] = [
  [Fit.Bool, BOOL],
  [Fit.Int, INT],
  [Fit.Int64, INT64],
  [Fit.Uint64, UINT64],
  [Fit.Float, FLOAT64],
  [Fit.Date, DATE],
  [Fit.Millis, DATETIMES[1]],
  [Fit.Micros, DATETIMES[2]],
  [Fit.Nanos, DATETIMES[3]],
];

const bestFit = (fits: number): DType | undefined =>
  fits === Number(Fit.All) ? undefined : FITS.find(([fit]) => fits & fit)?.[1];

/** What the batches so far have shown of one column. */
interface ColumnEvidence {
  fits: number;
  jsonKinds: number;
  declared: Target | undefined;
  typed: TypedColumn | undefined;
}

/** By column. The files of one table share it, so that they agree on dtypes and spellings. */
export type Evidence = Map<string, ColumnEvidence>;

const isDtype = (target: Target | undefined): target is DType => typeof target === 'object' && 'storage' in target;

export class Typing {
  readonly #columns: Evidence;
  readonly #nullTexts: Data | undefined;
  readonly #json: boolean;
  readonly #csv: boolean;

  constructor(private readonly reading: Pick<Reading, 'name' | 'format' | 'options' | 'notice'>, evidence: Evidence = new Map()) {
    this.#columns = evidence;
    const { format, options } = reading;
    this.#json = format === 'json' || format === 'jsonl';
    this.#csv = format === 'csv' || format === 'tsv';
    this.#nullTexts = options.nullText ? fromValues(options.nullText) : undefined;
  }

  /** Whether every row must be observed before the first is converted. */
  get needsEveryRow(): boolean {
    return this.#json || (this.#csv && this.reading.options.infer === true);
  }

  /** Whether rows wait for a later one to tell how they are spelled. */
  get undecided(): boolean {
    return [...this.#columns.values()].some(({ typed }) => typed?.ambiguous && this.#choice(typed) === undefined);
  }

  /** Declares a type for a column by its exact name, unless it has one. */
  declare(name: string, target: Target): void {
    const evidence = this.#evidence(name);
    evidence.declared ??= target;
    if (isDtype(evidence.declared))
      evidence.typed ??= new TypedColumn(evidence.declared, this.reading.options.timeZone ?? UTC);
  }

  #evidence(name: string): ColumnEvidence {
    const evidence = this.#columns.get(name) ?? { fits: Fit.All, jsonKinds: 0, declared: undefined, typed: undefined };
    this.#columns.set(name, evidence);
    return evidence;
  }

  /** By the option, else by the column's own cells, else by the other columns if they agree. */
  #choice({ spelling, choice }: TypedColumn): Choice | undefined {
    if (!spelling) return undefined;
    const given = spelling.choices.indexOf(this.reading.options[spelling.option] ?? '');
    if (given >= 0) return given as Choice;
    const others = [...this.#columns.values()].flatMap(({ typed }) =>
      typed?.spelling?.option === spelling.option ? (typed.choice ?? []) : [],
    );
    return choice ?? (new Set(others).size === 1 ? others[0] : undefined);
  }

  /** Makes the texts that mean missing missing. */
  prepare(batch: Batch): Batch {
    const texts = this.#nullTexts;
    if (!texts) return batch;
    const blank = (data: Data): Data => {
      if (data.dtype !== STRING) return data;
      const kept = addon.flaggedRows(
        addon.flagPresent(addon.lookUp([buffersOf(texts)], [buffersOf(data)], false)),
        false,
      );
      return kept.length === data.length ? data : take(data, addon.mapIds(addon.locateIds(kept, data.length), kept));
    };
    const columns = batch.frame.columns.map(blank);
    const json = batch.json?.map((kinds, i) =>
      columns[i] === batch.frame.columns[i] ? kinds : withNulls(kinds, columns[i]),
    );
    return { ...batch, json, frame: { ...batch.frame, columns } };
  }

  observe({ frame, json, delimiter }: Batch): void {
    const { options, name: file } = this.reading;
    for (const name of frame.names) this.#evidence(name);
    if (this.#columns.size > MAX_COLUMNS)
      throw new InputError(`there are more than ${count(MAX_COLUMNS, 'column')}, which is the limit`, file);
    for (const [wanted, target] of options.types ?? []) {
      const name = spelledAs(frame.names, wanted, file);
      if (frame.names.includes(name)) this.declare(name, target);
    }
    frame.columns.forEach((data, i) => {
      const evidence = this.#evidence(frame.names[i]);
      evidence.jsonKinds |= json?.[i].seen ?? 0;
      if (evidence.typed && data.dtype === STRING && !data.categories) evidence.typed.observe(data, delimiter === ';');
      else if (this.needsEveryRow && evidence.fits !== 0) evidence.fits &= addon.inferFits(buffersOf(data));
    });
  }

  #convert(data: Data, name: string, kinds: Uint8Array | undefined, refuse: Refuse): Data {
    const evidence = this.#evidence(name);
    const { declared, typed, fits, jsonKinds } = evidence;
    const text = data.dtype === STRING && !data.categories;
    if (
      typed &&
      text &&
      !(kinds && typed.dtype === ANY) &&
      (typed.dtype.kind !== 'binary' || this.#json || this.#csv)
    ) {
      const choice = this.#choice(typed);
      if (choice === undefined) typed.assumePoint(data);
      if (choice === 1 && typed.spelling && !this.reading.options[typed.spelling.option]) {
        this.reading.notice(
          `read column ${show(name)} with ${typed.spelling.option === 'decimal' ? 'decimal commas' : 'the month first'}`,
        );
      }
      return typed.convert(data, choice, refuse);
    }
    let dtype = data.dtype;
    if (this.#json) dtype = declared === ANY ? ANY : jsonDtype(jsonKinds, bestFit(fits & (Fit.Int64 | Fit.Uint64)));
    else if (this.needsEveryRow) dtype = bestFit(fits) ?? STRING;
    if (hasKind(jsonKinds, JsonKind.Inexact))
      this.reading.notice(
        `kept numbers in ${show(name)} as text, as a double would round them; a decimal type reads them`,
      );
    let values = data;
    if (dtype === ANY && kinds) values = jsonCells(data, kinds);
    else if (dtype !== data.dtype)
      values = new TypedColumn(dtype, this.reading.options.timeZone ?? UTC).convert(data, 0, refuse);
    try {
      return declared ? cast(values, declared) : values;
    } catch (error) {
      const row = /^row (\d+) /.exec((error as Error).message);
      if (!row || error instanceof LimitError) throw error;
      return refuse(Number(row[1]), `it ${(error as Error).message.slice(row[0].length)}`);
    }
  }

  /** `firstRow` counts the rows before this batch. `wanted` picks columns by their exact names. */
  apply({ frame, json, lineOf }: Batch, firstRow: number, wanted: readonly string[] | undefined): Frame {
    const file = this.reading.name;
    const known = this.#json ? [...this.#columns.keys()] : frame.names;
    // An empty JSON file has every column that it is asked for.
    const hollow = this.#json && known.length === 0 && frame.numRows === 0;
    if (this.#json && !hollow) resolveNames(known, [...(this.reading.options.types?.keys() ?? [])], file);
    const names = !wanted ? known : hollow ? wanted : resolveNames(known, wanted, file);
    const places = new Map(frame.names.map((name, i) => [name, i]));
    const columns = names.map((name) => {
      const place = places.get(name) ?? -1;
      const refuse: Refuse = (row, problem) => {
        throw new InputError(
          `${lineOf ? '' : `row ${firstRow + row + 1}, `}column ${show(name)}: ${problem}`,
          file,
          lineOf?.(row),
        );
      };
      const data = frame.columns[place] ?? missingLike(fromValues([]), frame.numRows);
      return this.#convert(data, name, json && (json[place]?.kinds ?? new Uint8Array(frame.numRows)), refuse);
    });
    return { names, columns, numRows: frame.numRows };
  }
}
