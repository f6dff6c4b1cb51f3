// From a text file's bytes to UTF-8 without a byte-order mark.
import { isAscii, isUtf8 } from 'node:buffer';
import { asBuffer, decodeLatin1Bytes, encodeText } from '../column/wtf8';
import { InputError } from '../errors';
import type { Reading } from './batch';
import { withoutFooter } from './footer';
import { Window } from '../storage/window';

const BLOCK = 1 << 18;

const MARKS = {
  'utf-8': 'efbbbf',
  'utf-32le': 'fffe0000',
  'utf-32be': '0000feff',
  'utf-16le': 'fffe',
  'utf-16be': 'feff',
};

/** By its byte-order mark, or for UTF-16 by the zero in every other byte of ASCII. */
function encodingOfHead(head: Buffer): string | undefined {
  const marked = Object.entries(MARKS).find(([, mark]) => head.toString('hex', 0, 4).startsWith(mark));
  if (marked) return marked[0];
  const zeros = [0, 0];
  const sample = head.subarray(0, 256);
  sample.forEach((byte, i) => (zeros[i % 2] += Number(byte === 0)));
  if (sample.length < 4 || Math.min(...zeros) > sample.length / 20 || Math.max(...zeros) < sample.length / 3)
    return undefined;
  return zeros[1] > zeros[0] ? 'utf-16le' : 'utf-16be';
}

/** Latin-1 keeps each byte as one character, for these patterns to look at. */
const WTF8_CHARACTER = /[\xc2-\xdf][\x80-\xbf]|[\xe0-\xef][\x80-\xbf]{2}|[\xf0-\xf4][\x80-\xbf]{3}/g;
const COMMON_UTF8 = /[\xc2\xc3][\x80-\xbf]|\xe2\x80[\x80-\xbf]/;

/** Stands before text that could not be decoded. It is not UTF-8, so the scanner rejects its row. */
const SPOILED = Buffer.from([0xff, 0xc0, 0xff]);
const WTF8_OR_BYTE = new RegExp(`${SPOILED.toString('latin1')}|(${WTF8_CHARACTER.source})|([\\x80-\\xff])`, 'g');

/** A rejected row, without its line end. A byte that is not UTF-8 is kept as \xNN. */
export function rowText(bytes: Buffer): string {
  const text = bytes.toString('latin1').replace(/\r?\n$|\r$/, '');
  const escaped = (run: string): string => Buffer.from(run, 'latin1').toString('hex').replace(/../g, '\\x$&');
  return decodeLatin1Bytes(
    text.replace(WTF8_OR_BYTE, (_, character?: string, byte?: string) =>
      character && isUtf8(Buffer.from(character, 'latin1')) ? character : escaped(character ?? byte ?? ''),
    ),
  );
}

/** `bytes` are those of the text, one for each character, if UTF-8 among them is to count as bad. */
function spoiled(text: string, bytes: string): Uint8Array {
  const places = [...text.matchAll(/\ufffd/g), ...bytes.matchAll(new RegExp(COMMON_UTF8, 'g'))].map(
    ({ index }) => index,
  );
  const cuts = [0, ...places.sort((a, b) => a - b)];
  return Buffer.concat(cuts.flatMap((from, i) => [SPOILED, encodeText(text.slice(from, cuts[i + 1]))]).slice(1));
}

/** Western text has its few accented letters apart. Runs of such bytes are another script's code page. */
function looksWestern(text: string): boolean {
  const high = text.replace(/[^\x80-\xff]/g, '').length;
  const inRuns = (text.match(/[\x80-\xff]{3,}/g) ?? []).join('').length;
  return inRuns <= high / 2 && !/[\x81\x8d\x8f\x90\x9d]/.test(text);
}

function lineEnds(bytes: Buffer): number {
  let lines = 0;
  for (let at = bytes.indexOf(10); at >= 0; at = bytes.indexOf(10, at + 1)) lines++;
  return lines;
}

/** `lineAt` gives the line that the text so far has reached. */
async function* transcode(
  chunks: AsyncIterable<Uint8Array>,
  encoding: string,
  reading: Reading,
  lineAt: (text: string) => number,
  guessed: boolean,
): AsyncGenerator<Uint8Array> {
  const decoder = (require('iconv-lite') as typeof import('iconv-lite')).getDecoder(encoding);
  const unicode = /^(utf|ucs)/i.test(encoding);
  const checked = (text: string, bytes = ''): Uint8Array => {
    const mixed = COMMON_UTF8.exec(bytes)?.index;
    const bad = mixed ?? (unicode ? -1 : text.indexOf('\ufffd'));
    if (bad < 0) return encodeText(text);
    if (reading.reject) return spoiled(text, bytes);
    const problem = mixed === undefined ? `the text is not ${encoding}` : `the file mixes UTF-8 with ${encoding}`;
    throw new InputError(
      `${problem}; name its encoding with the option encoding`,
      reading.name,
      lineAt(text.slice(0, bad)),
    );
  };
  let size = 0;
  let held = '';
  for await (const chunk of chunks) {
    const bytes = Buffer.from(chunk.buffer, chunk.byteOffset, chunk.length);
    size += bytes.length;
    const text = held + decoder.write(bytes);
    held = /[\ud800-\udbff]$/.test(text.slice(-1)) ? text.slice(-1) : ''; // Half a pair waits for its other half.
    yield checked(held ? text.slice(0, -1) : text, guessed ? bytes.toString('latin1') : '');
  }
  if (/^(utf-?(16|32)|ucs)/i.test(encoding) && size % 2 === 1)
    throw new InputError('the file is cut off within a character', reading.name, lineAt(''));
  yield checked(held + (decoder.end() ?? ''));
}

/** Passes ASCII on until the first other byte, and decides by what stands there. UTF-8 is then checked by the scanners. */
async function* utf8Or1252(
  window: Window,
  reading: Reading,
  lineAt: (text: string) => number,
): AsyncGenerator<Uint8Array> {
  for (let block = await window.fill(1); block.length > 0; block = await window.fill(1)) {
    if (!isAscii(block)) {
      const first = block.findIndex((byte) => byte > 127);
      yield block.subarray(0, first);
      window.consume(first);
      const sample = (await window.fill(BLOCK)).subarray(0, BLOCK);
      const text = sample.toString('latin1');
      const stray = isUtf8(sample)
        ? ''
        : text
            .replace(WTF8_CHARACTER, '')
            .replace(window.ended && sample.length < BLOCK ? /^$/ : /[\x80-\xff]{1,3}$/, '');
      const count = (bytes: string): number => bytes.replace(/[^\x80-\xff]/g, '').length;
      if (2 * count(stray) <= count(text) || COMMON_UTF8.test(text) || (reading.reject && !looksWestern(text))) {
        yield* window.rest();
        return;
      }
      if (!looksWestern(text))
        throw new InputError(
          'the text is neither UTF-8 nor Windows-1252; name its encoding with the option encoding',
          reading.name,
          lineAt(''),
        );
      reading.notice('read as Windows-1252, as it is not UTF-8');
      yield* transcode(window.rest(), 'windows-1252', reading, lineAt, true);
      return;
    }
    yield block;
    window.consume(block.length);
  }
}

/** A window on a text file as UTF-8. Its reader keeps `line` at the line on which the window starts. */
export class TextWindow extends Window {
  line = 1;
  /** While it reads ahead, the lines that it has come since `line`. */
  linesAhead?: number;

  constructor(chunks: AsyncIterable<Uint8Array>, reading: Reading) {
    const { skipFooter } = reading.options;
    const text = decode(
      new Window(chunks),
      reading,
      (more) => this.line + (this.linesAhead ?? lineEnds(this.bytes)) + more.split('\n').length - 1,
    );
    super(skipFooter ? withoutFooter(text, skipFooter, reading) : text);
  }

  override async *ahead(from: number, tempDir: string | undefined): AsyncGenerator<Uint8Array> {
    this.linesAhead = lineEnds(this.bytes.subarray(0, from));
    try {
      for await (const chunk of super.ahead(from, tempDir)) {
        this.linesAhead += lineEnds(asBuffer(chunk));
        yield chunk;
      }
    } finally {
      this.linesAhead = undefined;
    }
  }
}

async function* decode(window: Window, reading: Reading, lineAt: (text: string) => number): AsyncGenerator<Uint8Array> {
  try {
    const head = await window.fill(256);
    const found = encodingOfHead(head);
    const encoding = found === 'utf-8' ? found : (reading.options.encoding ?? found);
    if (found === 'utf-8') window.consume(3);
    if (found && !reading.options.encoding)
      reading.notice(found === 'utf-8' ? 'skipped a UTF-8 byte-order mark' : `read as ${found.toUpperCase()}`);
    if (encoding === 'utf-8') yield* window.rest();
    else
      yield* encoding
        ? transcode(window.rest(), encoding, reading, lineAt, false)
        : utf8Or1252(window, reading, lineAt);
  } finally {
    await window.close();
  }
}
