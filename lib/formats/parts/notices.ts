import { count } from '../../messages';

const MOST_ALIKE = 5;

/** Tells each thing once, and where thousands of files have the same to tell, only the first few. */
export class Notices {
  readonly #kinds = new Map<string, Set<string>>();

  constructor(private readonly tell: ((message: string) => void) | undefined) {}

  once(message: string, kind = message): void {
    if (!this.tell) return;
    const told = this.#kinds.get(kind) ?? new Set();
    this.#kinds.set(kind, told);
    if (told.size < told.add(message).size && told.size <= MOST_ALIKE) this.tell(message);
  }

  /** `message` starts with the name of `file`. */
  add(file: string, message: string): void {
    this.once(message, message.slice(file.length).replace(/\d[\d,]* (\w+ )?(row|line)s?/g, ''));
  }

  /** Counts those that were held back. */
  finish(): void {
    for (const told of this.#kinds.values()) {
      const [next] = [...told].slice(MOST_ALIKE);
      const more = told.size - MOST_ALIKE - 1;
      if (next) this.tell?.(more > 0 ? `${next} (and ${count(more, 'more notice')} like this)` : next);
    }
    this.#kinds.clear();
  }
}
