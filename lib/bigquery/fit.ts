// Fits the data's fields to the columns of a table. Whether a type holds the values shows only when they are written,
// so a plan is a guess, and each misfit moves its field on to the next wider type.
import { InputError } from '../errors';
import { show } from '../messages';
import { type LoadSettings, tableName, wholeTable } from './options';
import { type Misfit, misfitText } from './rows';
import { SCALAR_TYPES, type ScalarType, typeText } from './scalars';
import type { Field } from './schema';
import type { Shape } from './shape';
import { type Column, columnFinder, hasPolicies, limitsOf, typeOf } from './table';

export interface Widening {
  readonly path: string;
  /** The table's own columns, from the top down to the one that changes. */
  readonly trail: readonly Column[];
  readonly to: ScalarType;
}

export interface Plan {
  /** What is written. */
  fields: Field[];
  /** The table's, after the load. */
  columns: Column[];
  /** Those that the rows lack, and that have a default value. */
  readonly defaulted: Column[];
  readonly widenings: Widening[];
  /** Only in a truncate: the columns that are defined anew, and why. */
  readonly redefined: string[];
  /** The paths of new fields that have no type yet. */
  readonly leftOut: string[];
}

/** No field where there is nothing to write. */
interface Fitted {
  readonly field?: Field;
  readonly column?: Column;
}

/** What ALTER COLUMN can make of a type. It could also turn NUMERIC into FLOAT, which rounds. */
const WIDER = new Map<string, ScalarType[]>([
  ['INTEGER', ['FLOAT', 'NUMERIC', 'BIGNUMERIC']],
  ['NUMERIC', ['BIGNUMERIC']],
]);

const isWider = (type: string, than: string): boolean => WIDER.get(than)?.includes(type as ScalarType) ?? false;

const columnText = (column: Column): string =>
  `${column.mode === 'REPEATED' || column.mode === 'REQUIRED' ? `${column.mode} ` : ''}${typeText(typeOf(column), limitsOf(column))}`;

/** Why the column cannot take the field, whatever its values are. */
function clashOf({ shape, declared, type: own }: Field, column: Column): string | undefined {
  const type = typeOf(column);
  if (declared && own !== type && !isWider(own, type) && !isWider(type, own)) return `fieldTypes makes it ${own}`;
  if (type !== 'RECORD' && !SCALAR_TYPES.includes(type as ScalarType)) return 'hashframe does not write that type';
  if (column.mode === 'REPEATED' ? !shape.isList : shape.hasLists && type !== 'JSON')
    return column.mode === 'REPEATED' ? 'not every value is a flat array without nulls' : 'it holds arrays';
  if (type === 'RECORD')
    return shape.objects === 'all' || !shape.hasValues ? undefined : 'not every value is an object';
  return shape.objects === 'none' || declared || type === 'JSON' || type === 'GEOGRAPHY'
    ? undefined
    : 'it holds objects';
}

/** The types to try, in order. */
function typesFor({ shape, declared, type: own }: Field, column: Column): string[] {
  const type = typeOf(column);
  if (declared) return [isWider(own, type) ? own : type];
  const wider = shape.isNumeric && !limitsOf(column) ? (WIDER.get(type) ?? []) : [];
  return [type, ...wider.filter((next) => next !== 'FLOAT' || own === 'FLOAT')];
}

/** Whether it should become a column now. With only nulls so far, it would be a STRING for good. */
const isTyped = (field: Field): boolean =>
  field.declared || field.mode === 'REQUIRED' || (field.fields ? field.fields.some(isTyped) : field.shape.hasType);

/** Neither a table nor a record can do without a column. */
const withSomeTyped = (fields: readonly Field[]): readonly Field[] =>
  fields.some(isTyped) ? fields : fields.map((field, i) => ({ ...field, declared: i === 0 }));

const needsValue = (column: Column): boolean => column.mode === 'REQUIRED' && !column.defaultValueExpression;

export class Fitter {
  /** Whether the load may define columns anew, as it replaces all their values. */
  readonly replacesAll: boolean;
  readonly #table: string;
  /** By the shape, which is all that the fields of two plans share. */
  readonly #misfits = new Map<Shape, Misfit[]>();
  /** Those of the last plan that were fitted to a column. */
  readonly #fitted = new Set<Shape>();
  #plan!: Plan;

  /** Without `columns`, there is no table yet. */
  constructor(
    private readonly fields: readonly Field[],
    private readonly rows: number,
    private readonly columns: readonly Column[] | undefined,
    private readonly settings: LoadSettings,
  ) {
    const { mode, destination } = settings;
    this.replacesAll = mode === 'truncate' && wholeTable(destination) === destination.table;
    this.#table = tableName(destination);
  }

  /** Throws for a conflict that it cannot mend. */
  plan(): Plan {
    this.#fitted.clear();
    this.#plan = { fields: [], columns: [], defaulted: [], widenings: [], redefined: [], leftOut: [] };
    const fields = !this.columns ? withSomeTyped(this.fields) : this.rows > 0 ? this.fields : [];
    return Object.assign(this.#plan, this.#record(fields, this.columns, [], this.rows > 0));
  }

  /** Takes the first misfit of each field in the last plan. Throws for one that is not the table's doing. */
  learn(misfit: Misfit): void {
    const { shape } = misfit.field;
    const demanded = misfit.cause === 'missing' && this.settings.required?.includes(misfit.field.path);
    if (!this.#fitted.has(shape) || misfit.cause === 'size' || demanded) throw new InputError(misfitText(misfit));
    this.#misfits.set(shape, [...(this.#misfits.get(shape) ?? []), misfit]);
  }

  #refuse(problem: string, name: string, column: Column, remedy: string): never {
    throw new InputError(`${problem}, and the column ${name} of ${this.#table} is ${columnText(column)}; ${remedy}`);
  }

  /** The table's columns in their order, and then the new ones. */
  #record(
    fields: readonly Field[],
    columns: readonly Column[] | undefined,
    trail: readonly Column[],
    occurs: boolean,
  ): Pick<Plan, 'fields' | 'columns'> {
    const find = columnFinder(columns);
    const met = new Map<Column, Fitted>();
    const added: Fitted[] = [];
    for (const field of fields) {
      const column = find(field.source);
      if (column) met.set(column, this.#existing(field, [...trail, column], occurs));
      else added.push(this.#added(field, columns !== undefined));
    }
    const all = [
      ...(columns ?? []).map((column) => met.get(column) ?? this.#absent([...trail, column], occurs)),
      ...added,
    ];
    return { fields: all.flatMap(({ field }) => field ?? []), columns: all.flatMap(({ column }) => column ?? []) };
  }

  #added(field: Field, besideOthers: boolean): Fitted {
    if (!isTyped(field)) {
      this.#plan.leftOut.push(field.path);
      return {};
    }
    const inner = field.fields && this.#record(withSomeTyped(field.fields), undefined, [], true);
    const column = { name: field.name, type: field.type, mode: field.mode, ...(inner && { fields: inner.columns }) };
    if (besideOthers && this.settings.mode === 'empty')
      throw new InputError(
        `${this.#table} lacks the field ${show(field.path)}, and mode 'empty' cannot add one; use 'append' or 'truncate'`,
      );
    // The rows that are there lack it. Ours are still checked.
    if (besideOthers && column.mode === 'REQUIRED') column.mode = 'NULLABLE';
    return { field: { ...field, fields: inner?.fields }, column };
  }

  #relaxed(problem: string, trail: readonly Column[]): Column {
    const [name, column] = [trail.map((step) => step.name).join('.'), trail[trail.length - 1]];
    if (!this.replacesAll) this.#refuse(problem, name, column, 'fill it in every row, or make the column NULLABLE');
    this.#plan.redefined.push(`made the column ${name} NULLABLE: ${problem}`);
    return { ...column, mode: 'NULLABLE' };
  }

  #absent(trail: readonly Column[], occurs: boolean): Fitted {
    const column = trail[trail.length - 1];
    if (occurs && needsValue(column)) return { column: this.#relaxed('the rows lack a field', trail) };
    if (column.defaultValueExpression) this.#plan.defaulted.push(column);
    return { column };
  }

  #existing(field: Field, trail: readonly Column[], occurs: boolean): Fitted {
    const { shape, path } = field;
    let column = trail[trail.length - 1];
    const name = trail.map((step) => step.name).join('.');
    const clash = clashOf(field, column);
    const demanded = occurs && (field.mode === 'REQUIRED' || column.mode === 'REQUIRED');
    if (!shape.hasValues && (!shape.hasLists || clash) && !demanded) return { column };

    const misfits = this.#misfits.get(shape) ?? [];
    const gap = misfits.find(({ cause }) => cause === 'missing');
    const wrong = misfits.filter(({ cause }) => cause === 'type');
    if (gap) column = this.#relaxed(`row ${gap.row} has no value in the field ${show(path)}`, trail);
    // Where there is nothing to write, any type will do to find the gap.
    const hollow = !shape.hasValues && !shape.hasLists;
    const type = (hollow ? 'STRING' : clash ? undefined : typesFor(field, column)[wrong.length]) as
      Field['type'] | undefined;
    const problem =
      wrong.length > 0 ? misfitText(wrong[0]) : `field ${show(path)}: ${clash ?? `fieldTypes makes it ${field.type}`}`;
    const changes = !hollow && type !== typeOf(column);
    if (!type && !this.replacesAll)
      this.#refuse(problem, name, column, 'convert the values, load them under another name, or change the column');
    if (changes && this.settings.widen === false)
      this.#refuse(problem, name, column, `make it ${type ?? field.type}, or load without widen: false (--no-widen)`);
    if (!type) return this.#redefined(field, name, column, problem);

    this.#fitted.add(shape);
    if (changes) this.#plan.widenings.push({ path, trail, to: type as ScalarType });
    const inner =
      type === 'RECORD' ? this.#record(field.fields ?? [], column.fields ?? [], trail, shape.hasValues) : undefined;
    const repeated = column.mode === 'REPEATED' && !hollow;
    const mode = repeated
      ? 'REPEATED'
      : field.mode === 'REQUIRED' || column.mode === 'REQUIRED'
        ? 'REQUIRED'
        : 'NULLABLE';
    return {
      field: {
        ...field,
        name: column.name,
        type,
        mode,
        fields: inner?.fields,
        limits: changes ? undefined : limitsOf(column),
      },
      column: { ...(changes ? { ...withoutLimits(column), type } : column), ...(inner && { fields: inner.columns }) },
    };
  }

  /** What people have said of the column still holds, and its policies must. */
  #redefined(field: Field, name: string, old: Column, problem: string): Fitted {
    if ((field.type === 'RECORD' || old.fields) && hasPolicies(old))
      this.#refuse(problem, name, old, 'replacing it would drop its policy tags, so change the column first');
    const made = this.#added({ ...field, name: old.name, declared: true }, false);
    const { description, policyTags, dataPolicies } = old;
    const column = { ...(made.column as Column), description, policyTags, dataPolicies };
    this.#plan.redefined.push(
      `changed the column ${name} from ${columnText(old)} to ${columnText(column)}: ${problem}`,
    );
    return { field: made.field, column };
  }
}

function withoutLimits({ precision: _precision, scale: _scale, ...column }: Column): Column {
  return column;
}
