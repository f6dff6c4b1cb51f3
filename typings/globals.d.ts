// What the published types need of Node's and the web's globals, for a project that has the types of neither.
// Where it has them, these are the real ones. scripts/portable-types.cjs makes the declarations import them.

type Global<Name extends string, Else> = typeof globalThis extends Record<Name, { prototype: infer T }> ? T : Else;

export type AbortSignal = Global<'AbortSignal', { readonly aborted: boolean; throwIfAborted(): void }>;
export type URL = Global<'URL', { href: string; protocol: string }>;
export type Blob = Global<'Blob', { readonly size: number; arrayBuffer(): Promise<ArrayBuffer> }>;
export type ReadableStream<Chunk> = Global<'ReadableStream', { getReader(): { read(): Promise<{ value?: Chunk }> } }>;
export type WritableStream<Chunk> = Global<'WritableStream', { getWriter(): { write(chunk: Chunk): Promise<void> } }>;

/** Only declarations that users never name have it. */
export type Buffer<Memory = unknown> = Uint8Array & { readonly buffer: Memory };

/** A writable stream of Node's. */
export interface Writable {
  readonly writable: boolean;
  write(chunk: Uint8Array): boolean;
  end(): unknown;
}
