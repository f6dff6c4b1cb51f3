// Runs a call on a worker thread. The worker gets copies, so nothing that the caller does to an array can reach it.
import { join } from 'node:path';
import { setImmediate as nextTurn } from 'node:timers/promises';
import type { Worker } from 'node:worker_threads';
import type { TypedArray } from '../../typings/addon';
import { isObject, signal as checkSignal } from '../arguments';
import { addon, storageOf } from '../runtime/addon';
import { runtimeInfo } from '../runtime/settings';
import { withGivenCells } from './cells';
import { pack, type Request, type Sent, type SentError, unpack, unpackError } from './wire';

/** A millisecond or two of copying, after which the event loop gets a turn. */
const SLICE_BYTES = 1 << 20;
const IDLE_MILLIS = 2000;
const MOST_WORKERS = 4;

const idle = new Map<Worker, NodeJS.Timeout>();
const waiting: (() => void)[] = [];
let busy = 0;

const workerThreads = (): typeof import('node:worker_threads') =>
  require('node:worker_threads') as typeof import('node:worker_threads');

function takeWorker(): Worker {
  for (const [worker, timer] of idle) {
    clearTimeout(timer);
    idle.delete(worker);
    worker.ref();
    return worker;
  }
  const worker = new (workerThreads().Worker)(join(__dirname, 'worker.js'), { execArgv: [] });
  return worker.on('error', () => undefined).on('exit', () => idle.delete(worker));
}

/** It still holds the garbage of its last call, so it does not stay for long. */
function rest(worker: Worker): void {
  worker.unref();
  const retire = (): void => {
    idle.delete(worker);
    void worker.terminate();
  };
  idle.set(worker, setTimeout(retire, IDLE_MILLIS).unref());
}

async function copyArguments(
  args: readonly unknown[],
  signal: AbortSignal | undefined,
): Promise<{ sent: Sent[]; buffers: ArrayBuffer[] }> {
  const sources: [array: TypedArray, length: number][] = [];
  for (const arg of args) pack(arg, (array, length = array.length) => (sources.push([array, length]), array));
  const copies: TypedArray[] = [];
  let copied = 0;
  const pause = async (): Promise<void> => {
    copied = 0;
    await nextTurn();
    signal?.throwIfAborted();
  };
  for (const [from, length] of sources) {
    const step = SLICE_BYTES / from.BYTES_PER_ELEMENT;
    // A large allocation can set off a collection, so no two share a turn.
    if (length > step) await pause();
    const to = addon.newArray(storageOf(from), length);
    copies.push(to);
    for (let at = 0; at < length; at += step) {
      if (from.length < length) throw new RangeError('an array was resized or transferred while the call was using it');
      (to as Uint8Array).set((from as Uint8Array).subarray(at, Math.min(length, at + step)), at);
      copied += Math.min(step, length - at) * to.BYTES_PER_ELEMENT;
      if (copied >= SLICE_BYTES) await pause();
    }
  }
  // Packing meets the arrays in the same order each time.
  let next = 0;
  const sent = args.map((arg) => pack(arg, <T extends TypedArray>(): T => copies[next++] as T));
  return { sent, buffers: copies.map((copy) => copy.buffer as ArrayBuffer) };
}

function ask(request: Request, buffers: ArrayBuffer[]): { reply: Promise<Sent>; stop: () => void } {
  const worker = takeWorker();
  let answered = false;
  const reply = new Promise<Sent>((resolve, reject) => {
    const onExit = (): void => reject(new Error('the worker thread ended before it answered'));
    worker.once('error', reject).once('exit', onExit);
    worker.once('message', ({ result, error }: { result: Sent; error?: SentError }) => {
      answered = true;
      rest(worker.off('error', reject).off('exit', onExit));
      if (error) reject(unpackError(error));
      else resolve(result);
    });
    try {
      worker.postMessage(request, buffers);
    } catch (cause) {
      reject(
        new TypeError(`a cell or option cannot be sent to another thread: ${(cause as Error).message}`, { cause }),
      );
    }
  });
  return { reply, stop: () => void (answered || worker.removeAllListeners('message').terminate()) };
}

/** Splits the signal off the options, which the call itself then checks. */
export function withoutSignal(options: unknown): [options: unknown, signal: AbortSignal | undefined] {
  if (!isObject(options)) return [options, undefined];
  const { signal, ...others } = options;
  return [others, signal === undefined ? undefined : checkSignal(signal, 'signal')];
}

export async function runOffThread(
  call: Request['call'],
  args: readonly unknown[],
  signal: AbortSignal | undefined,
): Promise<unknown> {
  signal?.throwIfAborted();
  let onAbort = (): void => undefined;
  const aborted = new Promise<never>((_, reject) => (onAbort = () => reject(signal?.reason as Error)));
  aborted.catch(() => undefined);
  signal?.addEventListener('abort', onAbort);
  let running: ReturnType<typeof ask> | undefined;
  let counted = false;
  try {
    while (busy >= MOST_WORKERS) await Promise.race([new Promise<void>((resolve) => waiting.push(resolve)), aborted]);
    busy++;
    counted = true;
    const { threads, simd, strategy, hugePages, memoryLimit } = runtimeInfo();
    const { sent, buffers } = await copyArguments(args, signal);
    if (idle.size === 0) {
      // Loading the module and starting a thread take some milliseconds each, so each gets a turn of its own.
      await nextTurn();
      workerThreads();
      await nextTurn();
      signal?.throwIfAborted();
    }
    running = ask({ call, args: sent, settings: { threads, simd, strategy, hugePages, memoryLimit } }, buffers);
    return unpack(withGivenCells(await Promise.race([running.reply, aborted]), sent), (frame) => frame);
  } finally {
    signal?.removeEventListener('abort', onAbort);
    running?.stop();
    if (counted) busy--;
    for (const wake of waiting.splice(0)) wake();
  }
}
