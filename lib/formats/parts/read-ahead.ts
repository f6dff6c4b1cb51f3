// Small files that are a round trip away, fetched several at once while they are read in order.
import { AT_ONCE } from '../../storage/at-once';
import type { ListedFile } from '../../storage/listing';

/** A file up to this size is read in one piece. */
export const SMALL_FILE = 1 << 18;

export class ReadAhead {
  #files: readonly ListedFile[] = [];
  #places = new Map<ListedFile, number>();
  #coming = new Map<ListedFile, Promise<Buffer> | undefined>();
  #last = NaN;
  /** How many files in a row have followed each other. */
  #streak = 0;

  /** No others are ever fetched ahead. */
  expect(files: readonly ListedFile[]): void {
    this.#files = files.filter(({ remote, size = Infinity }) => remote && size <= SMALL_FILE);
    this.#places = new Map(this.#files.map((file, place) => [file, place]));
  }

  read(file: ListedFile): Promise<Buffer> | undefined {
    const bytes = this.#coming.get(file) ?? file.read?.();
    const place = this.#places.get(file);
    if (place === undefined) return bytes;
    this.#streak = place === this.#last + 1 ? this.#streak + 1 : 0;
    this.#last = place;
    const next = this.#files.slice(place + 1, place + 1 + Math.min(2 * this.#streak, AT_ONCE));
    this.#coming = new Map(next.map((one) => [one, this.#coming.get(one) ?? one.read?.()]));
    for (const coming of this.#coming.values()) coming?.catch(() => undefined); // It is awaited later, or not at all.
    return bytes;
  }
}
