// Everything exported here is kept in every later release.
import { string } from '../arguments';
import { withoutOptions } from '../runtime/no-options';
import { Table } from '../table/table';
import { resultFrames } from './manifest';

export type { DistributedJob } from './job';
export type { Manifest } from './manifest';
export type { PartResult } from './process';
export type { QueueOptions } from './queue/link';
export { runJob } from './queue/submit';
export { startWorker, type WorkerOptions } from './queue/worker';
export { partitionInput, partitionSlice, planJob, processPartition, writeManifest } from './steps';

/** A finished job's rows, from the path of its manifest, in the order of a run on one machine. */
export const readResult = withoutOptions(async function* readResult(manifest: string): AsyncIterable<Table> {
  for await (const frame of resultFrames(string(manifest, 'the path of a manifest'))) yield new Table(frame);
});
