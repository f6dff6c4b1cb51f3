// Gives every batch of a file the same columns and dtypes.
import { JsonKind } from '../../typings/json';
import { cast, decode, type Target } from '../column/cast';
import { buffersOf, type Data, isCategory } from '../column/data';
import { ANY, type DType, STRING } from '../column/dtype';
import { type Frame, selectColumns } from '../column/frame';
import { fromValues } from '../column/from-values';
import { missingLike, take } from '../column/take';
import { InputError, LimitError } from '../errors';
import { count, show } from '../messages';
import { addon } from '../runtime/addon';
import { UTC } from '../time/zone';
import { type Batch, type JsonKinds, type Reading, type Reject, withoutRows } from './batch';
import { Inference } from './csv/inference';
import { JsonEvidence } from './json/evidence';
import { MAX_COLUMNS } from './limits';
import { hasName, resolveNames, spelledAs } from './names';
import { type Choice, type Refuse, TypedColumn } from './typed-column';

/** What the batches so far have shown of one column. */
/** What each text format notes is made on request, so that other files load neither. */
export class ColumnEvidence {
  declared: Target | undefined;
  typed: TypedColumn | undefined;
  #csv: Inference | undefined;
  #json: JsonEvidence | undefined;

  get csv(): Inference {
    return (this.#csv ??= new Inference());
  }

  get json(): JsonEvidence {
    return (this.#json ??= new JsonEvidence());
  }
}

/** By column. The files of one table share it, so that they agree on dtypes and spellings. */
export type Evidence = Map<string, ColumnEvidence>;

/** For each spelling option, the readings that columns have shown. */
type Choices = Record<'decimal' | 'dateOrder', Set<Choice>>;

const isDtype = (target: Target | undefined): target is DType => typeof target === 'object' && 'storage' in target;
const isText = (data: Data): boolean => data.dtype === STRING && !isCategory(data);

export class Typing {
  readonly isCsv: boolean;
  readonly isText: boolean;
  /** Whether every row must be observed before the first is converted. */
  readonly needsEveryRow: boolean;
  /** Whether rows that cannot be read are set aside. */
  readonly rejects: boolean;
  readonly #columns: Evidence;
  readonly #nullTexts: Data | undefined;
  readonly #json: boolean;

  constructor(
    private readonly reading: Pick<Reading, 'name' | 'format' | 'options' | 'notice'>,
    evidence: Evidence = new Map(),
  ) {
    const { format, options } = reading;
    this.#columns = evidence;
    this.#json = format === 'json' || format === 'jsonl';
    this.isCsv = format === 'csv' || format === 'tsv';
    this.isText = this.isCsv || this.#json;
    this.needsEveryRow = this.isCsv ? options.infer === true : this.#json || options.nested === 'typed';
    this.rejects = this.isText && options.rejects !== undefined;
    this.#nullTexts = options.nullText?.length ? fromValues(options.nullText) : undefined;
  }

  get names(): string[] {
    return [...this.#columns.keys()];
  }

  /** What each row takes in the fields of typed JSON, whether it has them or not. */
  get rowBytes(): number {
    return [...this.#columns.values()].reduce((bytes, { json }) => bytes + json.rowBytes, 0);
  }

  /** Whether some option needs the cells as they are written. */
  get readsText(): boolean {
    if (this.#nullTexts ?? this.reading.options.types?.size) return true;
    return [...this.#columns.values()].some(({ declared }) => declared);
  }

  /** Whether rows wait for a later one to tell how they are spelled. */
  get undecided(): boolean {
    const choices = this.#choices();
    return [...this.#columns.values()].some(
      ({ typed }) => typed?.ambiguous && this.#choice(typed, choices) === undefined,
    );
  }

  /** Declares a type for a column by its exact name, unless it has one. */
  declare(name: string, target: Target): void {
    const evidence = this.#evidence(name);
    evidence.declared ??= target;
    if (isDtype(evidence.declared))
      evidence.typed ??= new TypedColumn(evidence.declared, this.reading.options.timeZone ?? UTC);
  }

  #declareTypes(names: readonly string[]): void {
    for (const [wanted, target] of this.reading.options.types ?? []) {
      const name = spelledAs(names, wanted, this.reading.name);
      if (hasName(names, name)) this.declare(name, target);
    }
  }

  /** Every pass must reject the same rows, so it reads the declared columns too. */
  #deciding(names: readonly string[]): string[] {
    if (!this.rejects) return [];
    const { options, name: file } = this.reading;
    this.#declareTypes(names);
    const read = options.columns && new Set(options.columns.map((name) => spelledAs(names, name, file)));
    return names.filter((name) => this.#columns.get(name)?.declared && read?.has(name) !== false);
  }

  /** Which of a file's columns a pass must read. */
  pick(names: readonly string[], wanted: readonly string[] | undefined): readonly string[] {
    const { options, name: file } = this.reading;
    resolveNames(names, [...(options.types?.keys() ?? [])], file);
    if (!wanted) return names;
    const picked = resolveNames(names, wanted, file);
    return this.rejects ? [...new Set([...picked, ...this.#deciding(names)])] : picked;
  }

  /** The dtype that a CSV column has had so far, if the scanner may convert it. */
  likely(name: string): DType | undefined {
    const evidence = this.#columns.get(name);
    const { nullText } = this.reading.options;
    if (!this.needsEveryRow || this.rejects || evidence?.typed || nullText?.some((text) => /\d|Infinity/.test(text)))
      return undefined;
    return evidence?.csv.likely(this.reading);
  }

  /** The columns that the scanner converted, but that have turned out to be text. */
  lostBets(batches: readonly Batch[]): string[] {
    if (!this.isCsv) return [];
    return batches[0].frame.names.filter(
      (name, i) => this.#evidence(name).csv.dtype === STRING && batches.some(({ fits }) => fits?.[i]),
    );
  }

  /** Parquet and Arrow may have JSON text that the option gives a type. */
  get #mayHoldJson(): boolean {
    return this.#json || (!this.isCsv && this.reading.options.nested === 'typed');
  }

  #evidence(name: string): ColumnEvidence {
    let evidence = this.#columns.get(name);
    evidence ??= new ColumnEvidence();
    this.#columns.set(name, evidence);
    return evidence;
  }

  #choices(): Choices {
    const choices: Choices = { decimal: new Set(), dateOrder: new Set() };
    for (const { typed } of this.#columns.values())
      if (typed?.spelling && typed.choice !== undefined) choices[typed.spelling.option].add(typed.choice);
    return choices;
  }

  /** By the option, else by the column's own cells, else by the other columns if they agree. */
  #choice({ spelling, choice }: TypedColumn, choices: Choices): Choice | undefined {
    if (!spelling) return undefined;
    const given = spelling.choices.indexOf(this.reading.options[spelling.option] ?? '');
    if (given >= 0) return given as Choice;
    const others = choices[spelling.option];
    return choice ?? (others.size === 1 ? [...others][0] : undefined);
  }

  #withoutNullTexts(batch: Batch, texts: Data): Batch {
    const blank = (data: Data): Data => {
      if (data.dtype !== STRING) return data;
      const kept = addon.flaggedRows(
        addon.flagPresent(addon.lookUp([buffersOf(texts)], [buffersOf(data)], false)),
        false,
      );
      return kept.length === data.length ? data : take(data, addon.mapIds(addon.locateIds(kept, data.length), kept));
    };
    return { ...batch, frame: { ...batch.frame, columns: batch.frame.columns.map(blank) } };
  }

  /** Makes the texts that mean missing missing, and rejects the rows that no spelling reads before they count as evidence. */
  prepare(given: Batch): Batch {
    // The JSON scanner has done the former.
    const batch = this.#nullTexts && !this.#json ? this.#withoutNullTexts(given, this.#nullTexts) : given;
    const { names, columns } = batch.frame;
    const bad = new Map<number, string>();
    for (const name of this.#deciding(names)) {
      const refuse: Refuse = (row, problem) => void (bad.has(row) || bad.set(row, `column ${show(name)}: ${problem}`));
      const data = columns[names.indexOf(name)];
      if (isText(data)) this.#evidence(name).typed?.check(data, refuse);
    }
    return withoutRows(batch, bad);
  }

  observe({ frame, json, fits, delimiter }: Batch): void {
    for (const name of frame.names) this.#evidence(name);
    if (this.#columns.size > MAX_COLUMNS)
      throw new InputError(
        `there are more than ${count(MAX_COLUMNS, 'column')}, which is the limit`,
        this.reading.name,
      );
    this.#declareTypes(frame.names);
    frame.columns.forEach((data, i) => {
      const evidence = this.#evidence(frame.names[i]);
      const { typed } = evidence;
      if (this.#mayHoldJson) evidence.json.observe(data, json?.[i], this.reading);
      if (typed && isText(data)) typed.observe(decode(data), delimiter === ';');
      else if (this.isCsv && this.needsEveryRow) evidence.csv.observe(data, fits?.[i] ?? 0, delimiter, this.reading);
    });
  }

  #declared(typed: TypedColumn, text: Data, name: string, choices: Choices, refuse: Refuse): Data {
    const { spelling } = typed;
    const choice = this.#choice(typed, choices);
    if (spelling && choice === undefined && typed.assumePoint(text)) choices[spelling.option].add(0);
    if (spelling && choice === 1 && !this.reading.options[spelling.option])
      this.reading.notice(
        `read column ${show(name)} with ${spelling.option === 'decimal' ? 'decimal commas' : 'the month first'}`,
      );
    return typed.convert(text, choice, refuse);
  }

  #convert(data: Data, name: string, kinds: JsonKinds | undefined, choices: Choices, refuse: Refuse): Data {
    const evidence = this.#evidence(name);
    const { declared, typed } = evidence;
    if (typed && isText(data) && !(kinds && typed.dtype === ANY) && (typed.dtype.kind !== 'binary' || this.isText))
      return typed.dtype === STRING ? data : this.#declared(typed, decode(data), name, choices, refuse);
    let values = data;
    if (this.#mayHoldJson) values = evidence.json.convert(data, kinds, name, declared === ANY, this.reading);
    else if (this.isCsv && this.needsEveryRow) values = evidence.csv.convert(data, name, refuse, this.reading);
    try {
      return declared ? cast(values, declared) : values;
    } catch (error) {
      const row = /^row (\d+) /.exec((error as Error).message);
      if (!row || error instanceof LimitError) throw error;
      refuse(Number(row[1]), `it ${(error as Error).message.slice(row[0].length)}`, true);
      throw error;
    }
  }

  /**
   * `firstRow` counts the rows before this batch. `wanted` picks columns by their exact names. With the option,
   * `rejects` takes the rows that go against their column's spelling.
   */
  apply(batch: Batch, firstRow: number, wanted: readonly string[] | undefined, rejects?: Reject[]): Frame {
    const { frame, json, lineOf } = batch;
    const { numRows } = frame;
    const file = this.reading.name;
    const known = this.#json ? this.names : frame.names;
    // An empty JSON file has every column that it is asked for.
    const hollow = this.#json && known.length === 0 && numRows === 0;
    if (this.#json && !hollow) resolveNames(known, [...(this.reading.options.types?.keys() ?? [])], file);
    const names = !wanted ? known : hollow ? wanted : resolveNames(known, wanted, file);
    const all = this.rejects ? [...new Set([...names, ...this.#deciding(known)])] : names;
    const places = new Map(frame.names.map((name, i) => [name, i]));
    const choices = this.#choices();
    const bad = new Map<number, string>();
    let absent: [Data, JsonKinds] | undefined;
    const columns = all.map((name) => {
      const refuse: Refuse = (row, problem, fatal) => {
        const reason = `column ${show(name)}: ${problem}`;
        if (fatal || !this.rejects || !rejects)
          throw new InputError(`${lineOf ? '' : `row ${firstRow + row + 1}, `}${reason}`, file, lineOf?.(row));
        if (!bad.has(row)) bad.set(row, reason);
      };
      const place = places.get(name);
      if (place !== undefined) return this.#convert(frame.columns[place], name, json?.[place], choices, refuse);
      absent ??= [missingLike(fromValues([]), numRows), { kinds: new Uint8Array(numRows), seen: 1 << JsonKind.Absent }];
      return this.#convert(absent[0], name, absent[1], choices, refuse);
    });
    if (!this.rejects) return { names, columns, numRows };
    const good = withoutRows({ ...batch, json: undefined, rejects: [], frame: { names: all, columns, numRows } }, bad);
    for (const row of good.rejects ?? []) rejects?.push(row);
    return selectColumns(good.frame, names);
  }
}
