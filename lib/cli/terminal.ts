// What the command says on standard error.
import { escapeControls } from '../column/display';
import type { Input } from '../formats/input';
import { sent } from '../storage/output';

const QUIET_MILLIS = 700;
const BAR_WIDTH = 24;
const MOST_WORDS = 44;

/** A line that wrapped could not be written over. */
const lineWidth = (): number => (process.stderr.columns || 80) - 1;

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
    .replace('turn off the option header', 'add --no-header')
    .replace(/\bthe option normalize: \[(.*?)\]/, (_, steps: string) => `--normalize ${steps.replace(/[' ]/g, '')}`)
    .replace(/\bthe options (\w+) and (\w+)/g, (_, a: string, b: string) => `${toFlag(a)} and ${toFlag(b)}`)
    .replace(/\bthe option (?!or\b)(\w+)/g, (_, option: string) => toFlag(option));
  process.stderr.write(`hashframe: ${escapeControls(text)}\n`);
}

const megabytes = (bytes: number): string => `${Math.round(bytes / 1e6)} MB`;

function bar(inputs: readonly Input[]): string {
  const read = inputs.reduce((total, { position }) => total + position, 0);
  const size = inputs.reduce((total, input) => total + (input.size ?? NaN), 0);
  const written = sent.bytes >= 5e5 ? `, ${megabytes(sent.bytes)} written` : '';
  if (!(size > 0)) return `${megabytes(read)} read${written}`;
  const share = Math.min(1, read / size);
  const words = `${Math.floor(share * 100)}% of ${megabytes(size)} read${written}`;
  const width = Math.min(BAR_WIDTH, lineWidth() - MOST_WORDS);
  return width < 5 ? words : `[${'#'.repeat(Math.round(share * width)).padEnd(width)}] ${words}`;
}

/** Shows a bar on a terminal once the work has taken a while. Returns the way to end it. */
export function showProgress(inputs: readonly Input[]): () => void {
  const start = Date.now();
  const timer = setInterval(() => {
    if (Date.now() - start < QUIET_MILLIS) return;
    process.stderr.write(`\r${bar(inputs).slice(0, lineWidth())}\x1b[K`);
    barShown = true;
  }, 100).unref();
  return () => {
    clearInterval(timer);
    clearBar();
  };
}
