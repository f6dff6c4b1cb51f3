// The one request that makes an object appear, and what its failure means.
import { randomUUID } from 'node:crypto';
import { conflictAt } from '../conflict';
import { type Place, placeIn } from './address';
import { connectionTo } from './connection';
import { failedAs, S3Error } from './failure';
import { Multipart } from './multipart';
import { textPayload } from './part';
import { versionOf } from './read';
import { ask } from './retry';

/** Lets a writer know its own object, when the answer to its commit was lost. */
const MARK = 'x-amz-meta-hashframe-write';

export const newMark = (): Record<string, string> => ({ [MARK]: randomUUID() });

/** Nothing if the server will not say. */
async function standing(place: Place): Promise<{ version: string | null; mark?: unknown } | undefined> {
  try {
    const { headers } = await ask('read', { method: 'HEAD', place }, { tries: 3 });
    return { version: versionOf(headers.etag), mark: headers[MARK] };
  } catch (error) {
    return failedAs(error, 'NoSuchKey') ? { version: null } : undefined;
  }
}

/** `publish` sends the request with these headers of a condition. The object must carry `mark`. */
export async function commit(
  place: Place,
  mark: Record<string, string>,
  ifVersion: string | null | undefined,
  publish: (condition: Record<string, string>) => Promise<unknown>,
): Promise<void> {
  // AWS takes an ETag with or without its quotes. Ceph takes it only without, and HTTP has it with.
  const conditions: Record<string, string>[] =
    ifVersion === undefined
      ? [{}]
      : ifVersion === null
        ? [{ 'if-none-match': '*' }]
        : [{ 'if-match': ifVersion }, { 'if-match': `"${ifVersion}"` }];
  for (const condition of conditions) {
    try {
      await publish(condition);
      return;
    } catch (error) {
      const refused = failedAs(error, 'PreconditionFailed', 'NoSuchKey');
      const unsure = !(error instanceof S3Error) || error.passing || failedAs(error, 'NoSuchUpload');
      if (!refused && !unsure) throw error;
      const now = await standing(place);
      if (now?.mark === mark[MARK]) return;
      if (ifVersion === undefined || !(error instanceof S3Error)) throw error;
      if (!refused) throw now && now.version !== ifVersion ? conflictAt(place.path) : error;
      if (now?.version !== ifVersion) break;
    }
  }
  throw conflictAt(place.path);
}

/** Completes an upload beside the place on a condition that is false. A server that heeds it stores nothing. */
async function tryCondition(place: Place): Promise<boolean> {
  const probe = placeIn(place, place.key.replace(/[^/]*$/, `.hashframe-probe-${randomUUID()}`));
  const upload = await Multipart.start(probe, {});
  try {
    await upload.add(textPayload('?'), undefined);
    await upload.complete({ 'if-match': '0'.repeat(32) }, undefined);
  } catch (error) {
    await upload.abort();
    return failedAs(error, 'PreconditionFailed', 'NoSuchKey');
  }
  await ask('remove', { method: 'DELETE', place: probe });
  return false;
}

const heeding = new Map<string, Promise<boolean>>();

/** Whether a condition holds for an upload in parts too. AWS says so, but some servers ignore it and overwrite. */
export async function heedsConditionOnParts(place: Place): Promise<boolean> {
  const server = `${(await connectionTo(place.bucket)).endpoint} ${place.bucket}`;
  const heeds = heeding.get(server) ?? tryCondition(place).catch(() => false);
  heeding.set(server, heeds);
  return heeds;
}
