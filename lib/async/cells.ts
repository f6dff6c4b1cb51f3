// A clone of a cell is not the cell: a Buffer or a class is lost on the way. So results name the cells that they hold.
import type { PackedData } from '../column/pack';
import type { Sent } from './wire';

/** An object of a result: its place among the cells of the arguments, or else itself. */
type Ticket = [place: number] | [place: undefined, cell: object];

const isObject = (cell: unknown): cell is object => typeof cell === 'object' && cell !== null;

function columnsOf(sent: Sent): PackedData[] {
  if ('fields' in sent) return Object.values(sent.fields).flatMap(columnsOf);
  const columns = 'column' in sent ? [sent.column] : 'frame' in sent ? sent.frame.columns : [];
  return columns.map((packed) => packed.categories?.values ?? packed).filter(({ cells }) => cells);
}

const cellsOf = (args: readonly Sent[]): unknown[] => args.flatMap(columnsOf).flatMap(({ cells }) => cells);

function replaceObjects(result: Sent, replacer: () => (cell: object) => unknown): Sent {
  let replace: ReturnType<typeof replacer> | undefined;
  for (const packed of columnsOf(result))
    Object.assign(packed, {
      cells: packed.cells?.map((cell) => (isObject(cell) ? (replace ??= replacer())(cell) : cell)),
    });
  return result;
}

export function withTickets(result: Sent, args: readonly Sent[]): Sent {
  return replaceObjects(result, () => {
    const places = new Map(cellsOf(args).map((cell, place) => [cell, place]));
    return (cell): Ticket => (places.has(cell) ? [places.get(cell) ?? 0] : [undefined, cell]);
  });
}

export function withGivenCells(result: Sent, args: readonly Sent[]): Sent {
  return replaceObjects(result, () => {
    const given = cellsOf(args);
    return (ticket) => {
      const [place, cell] = ticket as Ticket;
      return place === undefined ? cell : given[place];
    };
  });
}
