import { hashRows, hashRowsAsync, readTable, writeTable } from 'hashframe';
import { bigQuerySchema } from 'hashframe/bigquery';
import job from './job.cjs';

await job({ hashRows, hashRowsAsync, readTable, writeTable }, bigQuerySchema);
