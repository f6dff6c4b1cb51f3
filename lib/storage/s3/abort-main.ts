// A program of its own: aborts the uploads of a process that is ending, which it reads from standard input.
import { readFileSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import type { S3Error } from './failure';
import type { OpenUpload } from './multipart';
import { send } from './send';

async function abort({ place, uploadId, connection }: OpenUpload, tries = 3): Promise<void> {
  try {
    await send({ method: 'DELETE', place, query: { uploadId } }, connection);
  } catch (error) {
    if (!(error as S3Error).passing || tries === 1) return;
    await sleep(200);
    await abort({ place, uploadId, connection }, tries - 1);
  }
}

for (const upload of JSON.parse(readFileSync(0, 'utf8')) as OpenUpload[]) void abort(upload);
