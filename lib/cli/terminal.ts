// What the command says on standard error.
import type { Input } from '../formats/input';

const QUIET_MILLIS = 700;
const BAR_WIDTH = 24;

let barShown = false;

function clearBar(): void {
  if (barShown) process.stderr.write('\r\x1b[K');
  barShown = false;
}

const toFlag = (option: string): string => `--${option.replace(/[A-Z]/g, (letter) => `-${letter.toLowerCase()}`)}`;

/** The library speaks of "the option dateOrder"; here it is --date-order. Control characters from a file stay visible text. */
export function tell(message: string): void {
  clearBar();
  const text = message
    .replace(/\bthe options (\w+) and (\w+)/g, (_, a: string, b: string) => `${toFlag(a)} and ${toFlag(b)}`)
    .replace(/\bthe option (?!or\b)(\w+)/g, (_, option: string) => toFlag(option))
    .replace(/\p{Control}/gu, (control) => JSON.stringify(control).slice(1, -1));
  process.stderr.write(`hashframe: ${text}\n`);
}

function bar(inputs: readonly Input[]): string {
  const read = inputs.reduce((total, { position }) => total + position, 0);
  const size = inputs.reduce((total, input) => total + (input.size ?? NaN), 0);
  const megabytes = `${Math.round(read / 1e6)} MB`;
  if (!(size > 0)) return `${megabytes} read`;
  const share = Math.min(1, read / size);
  return `[${'#'.repeat(Math.round(share * BAR_WIDTH)).padEnd(BAR_WIDTH)}] ${Math.floor(share * 100)}% of ${Math.round(size / 1e6)} MB`;
}

/** Shows a bar on a terminal once the work has taken a while. Returns the way to end it. */
export function showProgress(inputs: readonly Input[]): () => void {
  const start = Date.now();
  const timer = setInterval(() => {
    if (Date.now() - start < QUIET_MILLIS) return;
    process.stderr.write(`\r${bar(inputs)}\x1b[K`);
    barShown = true;
  }, 100).unref();
  return () => {
    clearInterval(timer);
    clearBar();
  };
}
