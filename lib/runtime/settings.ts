import type { Settings } from '../../typings/addon';
import { boolean, integer, oneOf, readOptions } from '../arguments';
import { within } from '../messages';
import { withoutOptions } from './no-options';
import { addon } from './addon';
import { availableCores, totalMemory } from './machine';
import { type S3Configuration, s3Configuration } from './s3-settings';

// Both in the order of their native enums.
const SIMD_LEVELS = ['scalar', 'sse2', 'avx2', 'avx512', 'neon'] as const;
const STRATEGIES = ['auto', 'direct', 'hash', 'bytes', 'merge'] as const;

export type SimdLevel = (typeof SIMD_LEVELS)[number];
export type Strategy = (typeof STRATEGIES)[number];

/** None of these changes a result. */
export interface Configuration {
  /** The most threads that one call uses. */
  threads?: number | 'auto';
  simd?: SimdLevel | 'auto';
  /** How keys are matched, wherever the data allows it. */
  strategy?: Strategy;
  /** Whether to ask Linux for huge pages. */
  hugePages?: boolean;
  /** The bytes that the process may use. A join that would pass them is refused. */
  memoryLimit?: number | 'auto';
  /** How `s3://` addresses are reached. It replaces the last one whole, so `{}` goes back to the AWS_ variables. */
  s3?: S3Configuration;
}

export interface RuntimeInfo {
  threads: number;
  simd: SimdLevel;
  /** The levels that this CPU has, the best last. */
  simdLevels: SimdLevel[];
  /** Whether SHA-256 runs on the CPU's SHA instructions. */
  shaInstructions: boolean;
  strategy: Strategy;
  hugePages: boolean;
  memoryLimit: number;
}

const simdLevels = addon.simdLevels().map((level) => SIMD_LEVELS[level]);
const current: Required<Configuration> = {
  threads: 'auto',
  simd: 'auto',
  strategy: 'auto',
  hugePages: true,
  memoryLimit: 'auto',
  s3: {},
};
const internals = { chunkRows: 32768, collide: false };
const cores = Math.min(availableCores(), 1024);
let machineMemory: number | undefined;

const threadsInUse = (): number => (current.threads === 'auto' ? cores : current.threads);
const simdInUse = (): SimdLevel => (current.simd === 'auto' ? simdLevels[simdLevels.length - 1] : current.simd);
const autoOrCount = (most?: number) => (value: unknown, name: string) =>
  value === 'auto' ? value : integer(1, most)(value, name);

export function memoryLimit(): number {
  return current.memoryLimit === 'auto' ? (machineMemory ??= totalMemory()) : current.memoryLimit;
}

export const s3Settings = (): S3Configuration => current.s3;

/** Changes the given settings for this thread of Node, and leaves the others. */
export function configure(options: Configuration): void {
  const given = readOptions('configure', options, {
    threads: autoOrCount(1024),
    simd: oneOf(['auto', ...simdLevels]),
    strategy: oneOf(STRATEGIES),
    hugePages: boolean,
    memoryLimit: autoOrCount(),
    s3: s3Configuration,
  });
  Object.assign(current, given);
  addon.configure({
    ...internals,
    threads: threadsInUse(),
    simd: SIMD_LEVELS.indexOf(simdInUse()),
    strategy: STRATEGIES.indexOf(current.strategy),
    hugePages: current.hugePages,
  });
}

/** What is in use now. */
export const runtimeInfo = withoutOptions(function runtimeInfo(): RuntimeInfo {
  return {
    threads: threadsInUse(),
    simd: simdInUse(),
    simdLevels: [...simdLevels],
    shaInstructions: addon.shaInUse(),
    strategy: current.strategy,
    hugePages: current.hugePages,
    memoryLimit: memoryLimit(),
  };
});

/** For tests, which move the size thresholds down to a few rows and make hashes collide. */
export function configureInternals(options: Partial<Pick<Settings, 'chunkRows' | 'collide'>>): void {
  Object.assign(internals, options);
  configure({});
}

const VARIABLES = {
  HASHFRAME_THREADS: 'threads',
  HASHFRAME_SIMD: 'simd',
  HASHFRAME_STRATEGY: 'strategy',
  HASHFRAME_HUGE_PAGES: 'hugePages',
};

function parseVariable(text: string, setting: string): unknown {
  if (setting === 'hugePages') return /^(1|true)$/.test(text) || (/^(0|false)$/.test(text) ? false : text);
  return /^\d+$/.test(text) ? Number(text) : text;
}

configure({});
for (const [variable, setting] of Object.entries(VARIABLES)) {
  const text = process.env[variable];
  if (text)
    within(
      () => variable,
      () => configure({ [setting]: parseVariable(text, setting) }),
    );
}
