// The bytes of one request, kept so that it can be sent again.
import { createHash } from 'node:crypto';
import { ScratchFile } from '../temporary';
import type { Payload } from './send';

const BLOCK = 1 << 18;

export function textPayload(text: string): Payload {
  const bytes = Buffer.from(text);
  return { size: bytes.length, md5: createHash('md5').update(bytes).digest('base64'), chunks: () => [bytes] };
}

/** Up to `room` bytes stay in memory, and any more go to a scratch file. */
export class Part implements Payload {
  size = 0;
  readonly #hash = createHash('md5');
  readonly #blocks: Buffer[] = [];
  #held = 0;
  #rest: ScratchFile | undefined;

  /** `spare` are the blocks that earlier parts have given back, since fresh pages cost more than the copy. */
  constructor(
    private readonly spare: Buffer[],
    private readonly room: number,
    private readonly tempDir: string | undefined,
  ) {}

  get md5(): string {
    return this.#hash.copy().digest('base64');
  }

  /** Takes a copy. */
  async add(bytes: Uint8Array): Promise<void> {
    this.#hash.update(bytes);
    this.size += bytes.length;
    while (bytes.length > 0 && this.#held < this.room) {
      const at = this.#held % BLOCK;
      if (at === 0) this.#blocks.push(this.spare.pop() ?? Buffer.allocUnsafeSlow(BLOCK));
      const piece = bytes.subarray(0, Math.min(BLOCK - at, this.room - this.#held));
      this.#blocks[this.#blocks.length - 1].set(piece, at);
      this.#held += piece.length;
      bytes = bytes.subarray(piece.length);
    }
    if (bytes.length > 0) await (this.#rest ??= await ScratchFile.create(this.tempDir)).append([bytes]);
  }

  async *chunks(): AsyncGenerator<Uint8Array> {
    for (const [i, block] of this.#blocks.entries()) yield block.subarray(0, this.#held - i * BLOCK);
    if (this.#rest) yield* this.#rest.chunks(4 * BLOCK);
  }

  async release(): Promise<void> {
    this.spare.push(...this.#blocks.splice(0));
    const rest = this.#rest;
    this.#rest = undefined;
    await rest?.close();
  }
}
