export const enum Codec {
  None,
  Snappy,
  Zstd,
  Lz4Block,
  Lz4Hadoop,
  Lz4Frame,
}

declare const zstdStream: unique symbol;
export interface ZstdStream {
  readonly [zstdStream]: true;
}

export interface ZstdStep {
  read: number;
  written: number;
  /** Step again, with the input that was not read, even if that is none. */
  needsRoom: boolean;
}

declare module './addon' {
  interface Addon {
    /** On every thread. A size that its buffer cannot hold is an InputError before anything is allocated. */
    unpackBuffers(codec: Codec, packed: readonly Uint8Array[], sizes: readonly number[]): Uint8Array[];
    /** The first `size` bytes are the packed ones. */
    packBuffer(codec: Codec.None | Codec.Snappy | Codec.Zstd, plain: Uint8Array): { bytes: Uint8Array; size: number };
    openZstd(packs: boolean): ZstdStream;
    /** `final` says that no input follows: a packer ends its frame, and an unpacker inside one throws an InputError. */
    stepZstd(stream: ZstdStream, input: Uint8Array, output: Uint8Array, final: boolean): ZstdStep;
    /** Frees the window now, rather than when the stream is collected. */
    closeZstd(stream: ZstdStream): void;
  }
}
