import { disk } from './disk';
import { isRemote } from './paths';
import type { Store } from './store-types';

export type * from './store-types';

export const storeOf = (path: string): Store => (isRemote(path) ? (require('./s3') as typeof import('./s3')).s3 : disk);
