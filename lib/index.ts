// Everything exported here is kept in every later release.
export {
  type Abortable,
  digestRowsAsync,
  duplicatedAsync,
  hashRowsAsync,
  joinIndexersAsync,
  matchRowsAsync,
} from './async/calls';
export { type Changes, type ChangesOptions, changesSince, type HistoryOptions, updateHistory } from './changes';
export type { ArrowTable, ArrowVector, FlechetteTable } from './column/arrow-types';
export { CategoricalDtype, type CategoricalOptions, Column, type ColumnLike, type Dtype } from './column/column';
export type { TableLike } from './column/frame';
export type { Positions, TakeOptions } from './column/take';
export { DuplicateLabelError, InputError, KeyError, LimitError, MergeError, NotSortedError } from './errors';
export type { FillOptions } from './indexes/align';
export { Index, type IndexLike, type IndexOptions } from './indexes/index';
export { MultiIndex, type MultiIndexOptions } from './indexes/multi-index';
export { RangeIndex } from './indexes/range-index';
export type { ReindexOptions } from './indexes/reindex';
export { all, type Between, between, type ByLevel, byLevel } from './indexes/selectors';
export { dateRange, periodRange, timedeltaRange } from './indexes/time-ranges';
export { CategoricalIndex, DatetimeIndex, PeriodIndex, TimedeltaIndex } from './indexes/typed-indexes';
export { readBatches, readTable, writeTable } from './formats';
export type { Format, ReadOptions, ReadSource, WriteFormat, WriteOptions, WriteTarget } from './formats/options';
export {
  dedupeFile,
  type DedupeFileOptions,
  diffFiles,
  type DiffFilesOptions,
  joinFiles,
  type JoinFilesOptions,
} from './jobs';
export type { DedupeReport } from './jobs/dedupe';
export type { FileJobOptions } from './jobs/job';
export type { JoinReport } from './jobs/join';
export { argsort, type SortOptions } from './ops/argsort';
export { type DigestOptions, digestRows } from './ops/digest-rows';
export { duplicated, type DuplicateOptions, unique } from './ops/duplicates';
export { fingerprint } from './ops/fingerprint';
export { factorize, groupRows, valueCounts } from './ops/groups';
export { type HashOptions, hashRows, type HashRowsOptions, hashValues } from './ops/hash-rows';
export { isin } from './ops/isin';
export { joinIndexers, type JoinOptions } from './ops/join-indexers';
export type { Keys } from './ops/keys';
export { type Conditions, matchRows } from './ops/match-rows';
export type { Normalization, NormalizeOptions } from './ops/normalize';
export type { S3Configuration, S3Credentials } from './runtime/s3-settings';
export { type Configuration, configure, type RuntimeInfo, runtimeInfo } from './runtime/settings';
export type { CountOptions } from './table/count';
export type { DedupeOptions } from './table/dedupe';
export type { DiffOptions } from './table/diff';
export type { DiffReport, DiffSummary } from './table/diff-summary';
export type { TableJoinOptions } from './table/labels';
export type { MergeOptions } from './table/merge';
export type { MergeAsofOptions } from './table/merge-asof';
export { flatten, type NestingOptions, unflatten } from './table/nested';
export type { Row } from './table/records';
export { type RowHashOptions, withRowHash } from './table/row-hash';
export { type Diff, Table } from './table/table';
