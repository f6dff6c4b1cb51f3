import { dirname } from 'node:path';

/** This file stays beside index.ts, so the folder is the same once the build has linked it into that. */
export const PACKAGE_ROOT = dirname(__dirname);
