// Asks again, ever more slowly, while the trouble is of a kind that passes.
import { setTimeout as sleep } from 'node:timers/promises';
import type { Connection, Place } from './address';
import { connectionTo, dropCredentials, learnRegion } from './connection';
import { EXPIRED, failedAs, failure, S3Error } from './failure';
import { type Answer, type Request, send } from './send';

export const backoff = { firstMillis: 100, longestMillis: 5000, tries: 9, totalMillis: 45_000 };

/** An address that has never answered is more likely wrong than down. */
const UNREACHED = ['ECONNREFUSED', 'ENOTFOUND', 'EAI_AGAIN', 'EHOSTUNREACH', 'ENETUNREACH'];
const UNREACHED_TRIES = 3;
const reached = new Set<string | undefined>();

export interface Trying {
  readonly verb: string;
  readonly place: Place;
  readonly signal?: AbortSignal;
  readonly tries?: number;
  /** A count of what has been achieved. While it grows, the failures so far are forgiven. */
  readonly progress?: () => number;
}

export async function retrying<T>(trying: Trying, attempt: (connection: Connection) => Promise<T>): Promise<T> {
  const { verb, place, signal, tries = backoff.tries, progress } = trying;
  let [failures, since, achieved, corrections] = [0, Date.now(), progress?.(), 0];
  for (;;) {
    signal?.throwIfAborted();
    let connection: Connection | undefined;
    try {
      connection = await connectionTo(place.bucket);
      const result = await attempt(connection);
      reached.add(connection.endpoint);
      return result;
    } catch (error) {
      if (!(error instanceof S3Error)) throw error;
      const corrected = error.region
        ? learnRegion(place.bucket, error.region)
        : failedAs(error, ...EXPIRED) && dropCredentials();
      if (corrected && corrections++ < 2) continue;
      if (progress?.() !== achieved) [failures, achieved] = [0, progress?.()];
      const most = failedAs(error, ...UNREACHED) && !reached.has(connection?.endpoint) ? UNREACHED_TRIES : tries;
      if (++failures === 1) since = Date.now();
      if (!error.passing || failures >= Math.min(most, tries) || Date.now() - since > backoff.totalMillis) {
        const tried = error.passing && failures > 1 ? `; gave up after ${failures} tries` : '';
        // A copy, as one provider's failure reaches every request that waited for it.
        throw failure(`cannot ${verb} ${place.path}: ${error.message}${tried}`, {
          ...(error as object),
          path: place.path,
        });
      }
    }
    // Half of the wait is left to chance, so that many who failed together do not return together.
    const wait = Math.min(backoff.longestMillis, backoff.firstMillis * 2 ** (failures - 1));
    await sleep((wait * (1 + Math.random())) / 2, undefined, { signal }).catch(() => signal?.throwIfAborted());
  }
}

/** For a request that is the same each time. */
export function ask(verb: string, request: Request, rest?: Partial<Trying>): Promise<Answer> {
  return retrying({ verb, place: request.place, signal: request.signal, ...rest }, (connection) =>
    send(request, connection),
  );
}
