// Decides the type of each column of a table from the types that its files have.
import { cast, decode, type Target } from '../../column/cast';
import { type Data, mixed, nullable, nulls } from '../../column/data';
import { ANY, isDecimal, STRING } from '../../column/dtype';
import type { Frame } from '../../column/frame';
import { typeText } from '../../column/type-text';
import { InputError, LimitError } from '../../errors';
import { show } from '../../messages';
import type { Evidence } from '../typing';
import { CHOICES, conform, filledIn, isNullType, mayLose, meet, typeInUse } from './meet';
import type { Family, Opener } from './opener';
import { framesOf, type Layout, observeAll, pathOf, type Run, schemaOf } from './runs';
import type { Survey } from './survey';

/** A column as some of the files have it. */
interface Variant {
  readonly type: Data;
  readonly layout: Layout;
  /** One of those files. */
  readonly path: string;
}

function meetAll(variants: readonly Variant[], choice = 0): Data | undefined {
  let common: Data | undefined = variants[0].type;
  for (const { type } of variants.slice(1)) common &&= meet(common, type, choice);
  return common;
}

export class CommonTypes {
  /** For text that is read as another file's type, the reason. */
  readonly matched = new Map<string, string>();
  readonly #types = new Map<string, Data>();
  readonly #schemas = new Map<Layout, Map<string, Data>>();
  readonly #declared = new Set<string>();
  /** Families whose evidence has yet to see their rows as newly declared. */
  readonly #stale = new Set<Family>();
  #inferred: Evidence | undefined;

  constructor(
    private readonly opener: Opener,
    private readonly survey: Survey,
    private readonly notice: (message: string) => void,
  ) {}

  #layoutsWith(name: string): Layout[] {
    return [...this.survey.layouts.values()].filter(({ names }) => names.includes(name));
  }

  #runsOf(family: Family): Run[] {
    return this.survey.runs.filter(({ layout }) => layout.family === family);
  }

  /** `observed` says that the survey knew of it. */
  declare(name: string, target: Target, observed = false): void {
    this.#declared.add(name);
    for (const layout of this.#layoutsWith(name)) this.#declareIn(layout, name, target, observed);
    this.#types.delete(name);
  }

  #declareIn(layout: Layout, name: string, target: Target, observed = false): void {
    this.opener.declare(layout.family, name, target);
    if (!observed && this.opener.typing(layout.family, '').needsEveryRow) this.#stale.add(layout.family);
    this.#schemas.get(layout)?.delete(name);
    for (const run of layout.runs) run.held = undefined;
  }

  async #loadSchemas(names: readonly string[]): Promise<void> {
    for (const family of this.#stale) await observeAll(this.opener, this.#runsOf(family));
    this.#stale.clear();
    const wanted = new Set(names);
    for (const layout of this.survey.layouts.values()) {
      const known = this.#schemas.get(layout) ?? new Map<string, Data>();
      this.#schemas.set(layout, known);
      const columns = layout.names.filter((name) => wanted.has(name) && !known.has(name));
      if (columns.length === 0) continue;
      const schema = await schemaOf(this.opener, layout, columns);
      schema.names.forEach((name, i) => known.set(name, schema.columns[i]));
    }
  }

  #variants(name: string): Variant[] {
    return [...this.#schemas].flatMap(([layout, types]) => {
      const type = types.get(name);
      return type ? [{ type, layout, path: pathOf(layout) }] : [];
    });
  }

  /** The variant with the null type wherever its files have no value, and a file that has one. */
  async #inUse(name: string, variant: Variant): Promise<Variant> {
    let [type, { path }] = [nulls(0), variant];
    for (const run of variant.layout.runs) {
      for await (const { columns } of framesOf(this.opener, run, [name])) {
        if (isNullType(type)) ({ path } = run.parts[0].file);
        type = meet(type, typeInUse(columns[0])) ?? variant.type;
        if (!isNullType(type) && !type.nested) return { ...variant, path };
      }
    }
    return { ...variant, type, path };
  }

  /** What inference would make of a column of CSV. */
  async #inferredType(name: string, layout: Layout): Promise<Data> {
    const fresh = !this.#inferred;
    const opening = {
      evidence: (this.#inferred ??= new Map() as Evidence),
      options: { infer: true, onNotice: undefined },
    };
    if (fresh) await observeAll(this.opener, this.#runsOf('csv'), opening);
    return (await schemaOf(this.opener, layout, [name], opening)).columns[0];
  }

  /** Text that meets a typed column is read as that type, or as a wider one of its kind that its cells need. */
  async #readTextAsTyped(name: string): Promise<void> {
    const variants = this.#variants(name);
    const decimals = variants.some(({ type }) => isDecimal(type.dtype));
    const isText = ({ layout: { family }, type: { dtype } }: Variant): boolean =>
      family === 'csv' || (family === 'json' && (dtype === STRING || (decimals && dtype.kind === 'number')));
    const texts = variants.filter(isText);
    if (texts.length === 0 || variants.every(({ type }) => type.dtype === variants[0].type.dtype)) return;
    // Where all are text, JSON's quotes say that these are strings.
    const firm = variants.filter((variant) => !isText(variant));
    const typed: Variant[] = [];
    for (const variant of firm.length > 0 ? firm : texts.filter(({ layout }) => layout.family === 'json'))
      typed.push(await this.#inUse(name, variant));
    const model = typed.length > 0 ? meetAll(typed) : undefined;
    if (!model || isNullType(model)) return;
    const { path } = typed.find(({ type }) => !isNullType(type)) ?? typed[0];
    for (const { layout, type } of texts) {
      let { dtype } = model;
      if (layout.family === 'csv' && (dtype.kind === 'datetime' || (dtype.kind === 'number' && !isDecimal(dtype)))) {
        const own = this.opener.options.infer ? type : await this.#inferredType(name, layout);
        if (own.dtype.kind === dtype.kind) dtype = meet(model, own)?.dtype ?? dtype;
      }
      if (dtype === type.dtype) continue;
      this.#declareIn(layout, name, dtype);
      this.matched.set(name, `it is read so to match ${path}`);
      this.notice(`read column ${show(name)} as ${dtype.name}, to match ${path}`);
    }
  }

  /** The first value that `model` would change. */
  async #loss(name: string, variants: readonly Variant[], model: Data): Promise<Variant | undefined> {
    for (const variant of variants.filter(({ type }) => mayLose(type, model))) {
      for (const run of variant.layout.runs) {
        for await (const { columns } of framesOf(this.opener, run, [name])) {
          try {
            if (model.cells && !columns[0].nested) cast(decode(columns[0]), ANY);
            else if (!model.cells) conform(columns[0], model);
          } catch (error) {
            if (!(error instanceof RangeError) || error instanceof LimitError) throw error;
            return variant;
          }
        }
      }
    }
    return undefined;
  }

  #clash(name: string, a: Variant, b: Variant, why: string): InputError {
    return new InputError(
      `column ${show(name)} is ${typeText(a.type)} in ${a.path}, but ${typeText(b.type)} in ${b.path}, ${why}; give it one type with the option types`,
    );
  }

  async #decide(name: string): Promise<Data> {
    const stated = this.#variants(name);
    let variants = stated;
    if (stated.length === 1) return stated[0].type;
    if (!meetAll(stated) || meetAll(stated)?.cells) {
      // A column without values goes with any kind.
      variants = [];
      for (const variant of stated) variants.push(await this.#inUse(name, variant));
    }
    let lossy = variants[0];
    for (let choice = 0, tried = ''; choice < CHOICES; choice++) {
      const met = meetAll(variants, choice);
      if (!met) {
        const a = variants.find((one) => variants.some((other) => !meet(one.type, other.type))) ?? variants[0];
        const b = variants.find((other) => !meet(a.type, other.type)) ?? variants[1];
        throw this.#clash(name, a, b, 'and those kinds cannot meet');
      }
      const model = variants === stated ? met : stated.reduce((type, own) => filledIn(type, own.type), met);
      if (tried === typeText(model)) break;
      tried = typeText(model);
      const loss = await this.#loss(name, variants, model);
      if (!loss) return model;
      lossy = loss;
    }
    const other = variants.find(({ type }) => typeText(type) !== typeText(lossy.type) && !isNullType(type)) ?? lossy;
    if (await this.#loss(name, variants, mixed([])))
      throw this.#clash(name, lossy, other, 'and no type holds both exactly');
    this.notice(
      `column ${show(name)} is of dtype any, as no other holds the values of ${lossy.path} and ${other.path}`,
    );
    return mixed([]);
  }

  /** For names that some file has. */
  async of(names: readonly string[]): Promise<Frame> {
    const open = names.filter((name) => !this.#types.has(name));
    await this.#loadSchemas(open);
    for (const name of open) if (!this.#declared.has(name)) await this.#readTextAsTyped(name);
    await this.#loadSchemas(open);
    for (const name of open) {
      const type = await this.#decide(name);
      this.#types.set(name, this.survey.gaps.has(name) ? nullable(type) : type);
    }
    return { names, columns: names.map((name) => this.#types.get(name) as Data), numRows: 0 };
  }
}
