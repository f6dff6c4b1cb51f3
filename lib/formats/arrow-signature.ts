// Arrow IPC data by its first bytes.

export const FILE_MAGIC = Buffer.from('ARROW1\0\0');
/** Starts each message since Arrow 0.15. */
export const MARKER = -1;

export const isArrowFile = (head: Buffer): boolean => head.subarray(0, 8).equals(FILE_MAGIC);

/** Feather before version 2 is another format, which is refused by name. */
export const isOldFeather = (head: Buffer): boolean => head.toString('latin1', 0, 8) === 'FEA1\0\0\0\0';

/** An older stream starts with only a size, so its first message must be seen to be a schema. */
function isOldStream(head: Buffer): boolean {
  const int = (at: number, size: number): number =>
    at >= 0 && at + size <= head.length ? head.readIntLE(at, size) : NaN;
  const table = 4 + int(4, 4);
  const slots = table - int(table, 4) + 4;
  const [version, kind] = [int(table + int(slots, 2), 2), int(table + int(slots + 2, 2), 1)];
  return int(0, 4) > table && int(0, 4) % 4 === 0 && table > 4 && version >= 1 && version <= 4 && kind === 1;
}

export function isArrow(head: Buffer): boolean {
  return isArrowFile(head) || head.toString('hex', 0, 4) === 'ffffffff' || isOldStream(head) || isOldFeather(head);
}
