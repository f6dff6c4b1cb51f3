// How a table's row type goes through its verbs. Only the compiler sees any of this.
import type { TypedArray } from '../../typings/addon';
import type { ColumnLike } from '../column/column';
import type { DedupeOptions } from './dedupe';
import type { DiffOptions } from './diff';
import type { MergeOptions } from './merge';

/** The row type of a table that was given none. Such a table stands for any other, and any other for it. */
// eslint-disable-next-line @typescript-eslint/no-explicit-any
export type Untyped = any;

type IfUntyped<Row, Then, Else> = string extends keyof Row ? Then : [keyof Row] extends [never] ? Then : Else;

/** A row as it is read back. */
export type RowOf<Row> = IfUntyped<Row, Record<string, unknown>, Row>;

/** A row as a function is given it. */
export type RowFunction<Row, Result> = (row: IfUntyped<Row, Record<string, Untyped>, Row>, position: number) => Result;

/** What `fromRecords` takes. */
export type RecordOf<Row> = IfUntyped<Row, object, NoInfer<Row>>;

/** `N`, unless it is a literal that names no column. A name that is only known at run time always passes. */
export type Name<Row, N extends string> = IfUntyped<
  Row,
  N,
  string extends N ? N : N extends keyof Row ? N : keyof Row & string
>;

export type Names<Row, N extends string> = Name<Row, N> | readonly Name<Row, N>[];

/** The names in an option's value. */
type NamesIn<Value> = Value extends readonly (infer N)[] ? N & string : Extract<Value, string>;

/** The type of an option as it was given, or `Else` where it may have been left out. */
type Given<O, Field, Else = never> = Field extends keyof O
  ? Exclude<O[Field], undefined> | (undefined extends O[Field] ? Else : never)
  : Else;

/** Nothing fits a literal key that names no column. */
type Keyed<Row, M> = IfUntyped<
  Row,
  unknown,
  M extends ReadonlyMap<string, unknown>
    ? unknown
    : string extends keyof M
      ? unknown
      : Record<Exclude<keyof M, keyof Row>, never>
>;

/** The options `O` as they were written. Each field of `Rows` must name columns of that row type. */
type Checked<O, Known, Rows> = O &
  NoInfer<{
    [F in keyof O]: F extends keyof Rows
      ? F extends 'tolerance'
        ? Keyed<Rows[F], NonNullable<O[F]>>
        : Names<Rows[F], NamesIn<O[F]>> | undefined
      : F extends keyof Known
        ? unknown
        : never;
  }>;

export type DedupeOptionsOf<Row, O, More = unknown> = IfUntyped<
  Row,
  DedupeOptions & More,
  Checked<O, DedupeOptions & More, { columns: Row; orderBy: Row }>
>;

type Flat<T> = { [K in keyof T]: T[K] } & {};

/** A result is only typed if its table is, and the names are literals. */
type Following<Row, N, Result> = IfUntyped<Row, Untyped, string extends N ? Untyped : Flat<Result>>;

export type Selected<Row, N extends string> = Following<Row, N, Pick<Row, N & keyof Row>>;

export type Dropped<Row, N extends string> = Following<Row, N, Omit<Row, N>>;

export type Mapping = Readonly<Record<string, string>> | ReadonlyMap<string, string>;

export type Renames<Row, M> = M & Keyed<Row, M>;

export type Renamed<Row, M> =
  M extends ReadonlyMap<string, string>
    ? Untyped
    : Following<Row, keyof M | M[keyof M], { [K in keyof Row as K extends keyof M ? M[K] & string : K]: Row[K] }>;

/** What `withColumn` takes as the value of every row. */
export type OneValue = string | number | bigint | boolean | Date | null | Readonly<Record<string, unknown>>;

type Widened<V> = V extends string ? string : V extends number ? number : V extends boolean ? boolean : V;

/** The cells that a column, or one value, gives. */
export type CellOf<V> = V extends readonly (infer Cell)[] | ReadonlySet<infer Cell>
  ? Cell
  : V extends TypedArray
    ? V[number]
    : V extends ColumnLike
      ? unknown
      : Widened<V>;

/** Missing reads back as null. */
type ReadBack<Cell> = unknown extends Cell ? Cell : Cell extends undefined ? null : Cell;

export type WithColumn<Row, N extends string, Cell> = Following<Row, N, Omit<Row, N> & Record<N, ReadBack<Cell>>>;

export type Counted<Row, N extends string, As extends string> = Following<
  Row,
  N | As,
  Pick<Row, N & keyof Row> & Record<As, number>
>;

/** The columns of both. The symbol keeps two rows that share no name from passing as untyped. */
type Shared<A, B> = IfUntyped<A, B, IfUntyped<B, A, Record<(keyof A & keyof B) | typeof Symbol.iterator, unknown>>>;

export type MergeOptionsOf<Left, Right, O, More = unknown> = IfUntyped<
  Shared<Left, Right>,
  MergeOptions & More,
  Checked<O, MergeOptions & More, { on: Shared<Left, Right>; leftOn: Left; rightOn: Right }>
>;

/** The options that decide a merge's columns. */
interface Choices<O> {
  on: NamesIn<Given<O, 'on'>>;
  leftOn: NamesIn<Given<O, 'leftOn'>>;
  rightOn: NamesIn<Given<O, 'rightOn'>>;
  how: Given<O, 'how', 'inner'>;
  suffixes: Extract<Given<O, 'suffixes', ['_x', '_y']>, readonly [unknown, unknown]>;
  indicator: Given<O, 'indicator', false>;
}

type MergeChoices = Record<keyof Choices<unknown>, unknown> & { suffixes: readonly [unknown, unknown] };

type Overlaps<A, B, Then, Else> = [A & B] extends [never] ? Else : Then;

/** The keys that have one name on both sides, and so become one column. */
type SharedKeys<Left, Right, C extends MergeChoices> = [C['how']] extends ['cross']
  ? never
  : [C['on'] | C['leftOn']] extends [never]
    ? keyof Left & keyof Right
    : C['on'] | (C['leftOn'] & C['rightOn']);

/** One side's other columns. `Gap` is null if the side may have no row. */
type Carried<Own, Other, Keys, Suffix, Gap> = {
  [K in keyof Own as K extends Keys ? never : K extends keyof Other ? `${K & string}${Text<Suffix>}` : K]: Own[K] | Gap;
};

type Text<Suffix> = Suffix extends string ? Suffix : '';

type Joined<Left, Right, C extends MergeChoices, Keys = SharedKeys<Left, Right, C>> = {
  [K in Keys & keyof Left & keyof Right]: Left[K] | Overlaps<C['how'], 'right' | 'outer', Right[K], never>;
} & Carried<Left, Right, Keys, C['suffixes'][0], Overlaps<C['how'], 'right' | 'outer', null, never>> &
  Carried<Right, Left, Keys, C['suffixes'][1], Overlaps<C['how'], 'left' | 'outer', null, never>>;

type Indicated<Indicator> = Record<
  Indicator extends true ? '_merge' : Indicator & string,
  'left_only' | 'right_only' | 'both'
>;

type Spelled<C extends MergeChoices> = C['on'] | C['leftOn'] | C['rightOn'] | C['suffixes'][number];

export type Merged<Left, Right, O> = IfUntyped<Left, Untyped, Outcome<Left, Right, Choices<O>>>;

type Outcome<Left, Right, C extends MergeChoices> = [C['how']] extends ['semi' | 'anti']
  ? Following<Left, C['indicator'], Left & Indicated<C['indicator']>>
  : Overlaps<
      C['how'],
      'semi' | 'anti',
      Untyped,
      IfUntyped<
        Right,
        Untyped,
        Following<Left, Spelled<C> | C['indicator'], Joined<Left, Right, C> & Indicated<C['indicator']>>
      >
    >;

/** Any column of either side may be compared. */
type Either<Row, Previous> = IfUntyped<Previous, Untyped, Record<keyof Row | keyof Previous, unknown>>;

export type DiffOptionsOf<Row, Previous, O, More = unknown> = IfUntyped<
  Row,
  DiffOptions & More,
  Checked<
    O,
    DiffOptions & More,
    { key: Shared<Row, Previous> } & Record<'columns' | 'ignore' | 'tolerance', Either<Row, Previous>>
  >
>;

export type KeyIn<O> = NamesIn<Given<O, 'key'>>;

/** A row of a diff's `cells`. */
export type ChangedCell<Row, Key extends string> = Following<
  Row,
  Key,
  Pick<Row, Key & keyof Row> & { column: string; old: unknown; new: unknown }
>;
