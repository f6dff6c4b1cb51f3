export const enum Codec {
  None,
  Snappy,
  Zstd,
  Lz4Block,
  Lz4Hadoop,
  Lz4Frame,
}

declare const codecStream: unique symbol;
export interface CodecStream {
  readonly [codecStream]: true;
}

export interface CodecStep {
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
    openZstdPacker(): CodecStream;
    /** Not for None or Lz4Hadoop. A step of Snappy throws a LimitError at a copy from more than 64 KiB back. */
    openUnpacker(codec: Codec): CodecStream;
    /** `final` says that no input follows: a packer ends its frame, and an unpacker inside one throws an InputError. */
    stepStream(stream: CodecStream, input: Uint8Array, output: Uint8Array, final: boolean): CodecStep;
    /** Frees the window now, rather than when the stream is collected. */
    closeStream(stream: CodecStream): void;
  }
}
