// Parsers for the values of flags.
import { InvalidArgumentError } from 'commander';

/** Splits at commas outside double quotes and parentheses. A flag may also be given again. */
export function list(text: string, earlier: readonly string[] = []): string[] {
  const items = text.match(/(?:"(?:[^"]|"")*"|\([^()]*\)|[^,])+/g);
  if (!items) throw new InvalidArgumentError('It needs at least one name.');
  return [...earlier, ...items.map(unquote)];
}

/** As `list`, where an empty text is an item too. */
export const textList = (text: string, earlier: readonly string[] = []): string[] =>
  text === '' ? [...earlier, ''] : list(text, earlier);

function unquote(item: string): string {
  return /^\s*".*"\s*$/s.test(item) ? item.trim().slice(1, -1).replaceAll('""', '"') : item;
}

const TYPE_ALIASES = new Map(
  Object.entries({
    integer: 'int',
    float: 'float64',
    double: 'float64',
    number: 'float64',
    text: 'string',
    boolean: 'bool',
    datetime: 'datetime[us]',
    timestamp: 'datetime[us]',
  }),
);

/** Reads NAME=TYPE,... */
export function pairList(
  spell: (type: string) => string,
): (text: string, earlier?: ReadonlyMap<string, string>) => Map<string, string> {
  return (text, earlier = new Map()) => {
    const pairs = list(text).map((item): [string, string] => {
      const at = item.lastIndexOf('=');
      if (at < 0) throw new InvalidArgumentError('Write each as NAME=TYPE.');
      return [unquote(item.slice(0, at)), spell(item.slice(at + 1).trim())];
    });
    return new Map([...earlier, ...pairs]);
  };
}

export const typeList = pairList((type) => TYPE_ALIASES.get(type.toLowerCase()) ?? type.toLowerCase());

export function wholeNumber(least: number, most = Number.MAX_SAFE_INTEGER): (text: string) => number {
  return (text) => {
    if (/^\d+$/.test(text) && Number(text) >= least && Number(text) <= most) return Number(text);
    throw new InvalidArgumentError(
      `It must be a whole number ${most < Number.MAX_SAFE_INTEGER ? `from ${least} to ${most}` : `of at least ${least}`}.`,
    );
  };
}

export function byteSize(text: string): number {
  const [, amount, unit] = /^(\d+(?:\.\d+)?) ?([kmgt]?)(?:i?b)?$/i.exec(text) ?? [];
  const bytes = Math.floor(Number(amount) * 1024 ** (unit ? 'kmgt'.indexOf(unit.toLowerCase()) + 1 : 0));
  if (bytes >= 1 << 16) return bytes;
  throw new InvalidArgumentError('It must be a size of at least 64KB, such as 512MB or 2GB.');
}

export const character = (text: string): string => (text === '\\t' || text.toLowerCase() === 'tab' ? '\t' : text);
