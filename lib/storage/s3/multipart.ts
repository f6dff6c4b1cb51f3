// An upload in parts, which S3 keeps and charges for until it is completed or aborted.
import { join } from 'node:path';
import { atTheEnd, forget } from '../temporary';
import type { Connection, Place } from './address';
import { failedAs, failure } from './failure';
import { textPayload } from './part';
import { ask, retrying } from './retry';
import { type Payload, send } from './send';
import { textOf } from './xml';

/** All that another process needs to abort one. */
export interface OpenUpload {
  readonly place: Place;
  readonly uploadId: string;
  connection: Connection;
}

const LAST_WORDS_MILLIS = 10_000;
const ABORT_TRIES = 4;
const open = new Set<OpenUpload>();

/** A process that is ending cannot wait for the network, but it can wait for a child. The keys go through a pipe. */
function abortAllNow(): void {
  const { spawnSync } = require('node:child_process') as typeof import('node:child_process');
  spawnSync(process.execPath, [join(__dirname, '..', 'storage', 's3', 'abort-main.js')], {
    input: JSON.stringify([...open]),
    stdio: ['pipe', 'ignore', 'ignore'],
    timeout: LAST_WORDS_MILLIS,
    env: { ...process.env, ELECTRON_RUN_AS_NODE: '1' },
  });
}

export class Multipart {
  readonly #tags: string[] = [];

  private constructor(private readonly upload: OpenUpload) {
    open.add(upload);
    atTheEnd(open, abortAllNow);
  }

  /** It takes no signal: an upload whose id never arrived could not be aborted. */
  static start(place: Place, headers: Record<string, string>): Promise<Multipart> {
    const request = {
      method: 'POST',
      place,
      query: { uploads: '' },
      headers,
      root: 'InitiateMultipartUploadResult',
    } as const;
    return retrying({ verb: 'write', place }, async (connection) => {
      const uploadId = textOf((await send(request, connection)).text, 'UploadId');
      if (!uploadId) throw failure('the server gives the upload no id');
      return new Multipart({ place, uploadId, connection });
    });
  }

  get parts(): number {
    return this.#tags.length;
  }

  /** Parts are numbered in the order of the calls. */
  add(body: Payload, signal: AbortSignal | undefined): Promise<void> {
    const { place, uploadId } = this.upload;
    const number = this.#tags.push('');
    const query = { partNumber: String(number), uploadId };
    return retrying({ verb: 'write', place, signal }, async (connection) => {
      this.upload.connection = connection;
      const { etag } = (await send({ method: 'PUT', place, query, body, signal }, connection)).headers;
      if (!etag) throw failure('the server does not confirm a part', { passing: true });
      this.#tags[number - 1] = etag;
    });
  }

  async complete(headers: Record<string, string>, signal: AbortSignal | undefined): Promise<void> {
    const { place, uploadId } = this.upload;
    const parts = this.#tags.map((tag, i) => `<Part><PartNumber>${i + 1}</PartNumber><ETag>${tag}</ETag></Part>`);
    const body = textPayload(
      `<CompleteMultipartUpload xmlns="http://s3.amazonaws.com/doc/2006-03-01/">${parts.join('')}</CompleteMultipartUpload>`,
    );
    await ask('write', {
      method: 'POST',
      place,
      query: { uploadId },
      headers,
      body,
      signal,
      root: 'CompleteMultipartUploadResult',
    });
    this.#close();
  }

  #close(): void {
    open.delete(this.upload);
    if (open.size === 0) forget(open);
  }

  /** Once no part is on its way, as one could land afterwards. Returns whether nothing of the upload is left. */
  async abort(): Promise<boolean> {
    if (!open.has(this.upload)) return true;
    const { place, uploadId } = this.upload;
    try {
      await ask('abort the upload to', { method: 'DELETE', place, query: { uploadId } }, { tries: ABORT_TRIES });
      return true;
    } catch (error) {
      return failedAs(error, 'NoSuchUpload', 'NoSuchKey');
    } finally {
      this.#close();
    }
  }
}
