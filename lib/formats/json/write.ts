import { buffersOf } from '../../column/data';
import { type Frame, mapColumns } from '../../column/frame';
import { addon } from '../../runtime/addon';
import type { Encoder } from '../batch';
import { base64Column, printedCells } from '../cell-text';

function writeRecords(frame: Frame, before: string, after: string): Uint8Array[] {
  if (frame.names.length === 0) return [Buffer.from(`${before}{}${after}`.repeat(frame.numRows))];
  const raw = Uint8Array.from(frame.columns, ({ dtype }) => Number(dtype.kind === 'any'));
  const text = mapColumns(frame, (data) => (data.dtype.kind === 'any' ? printedCells(data) : base64Column(data)));
  const joints = [
    ...frame.names.map((name, i) => `${i === 0 ? `${before}{` : ','}${JSON.stringify(name)}:`),
    `}${after}`,
  ];
  return addon.writeJson(
    text.columns.map(buffersOf),
    raw,
    joints.map((joint) => Buffer.from(joint)),
  );
}

export function jsonLinesEncoder(): Encoder {
  return { write: (frame) => writeRecords(frame, '', '\n'), finish: () => [] };
}

export function jsonArrayEncoder(): Encoder {
  let started = false;
  return {
    write(frame) {
      if (frame.numRows === 0) return [];
      const chunks = writeRecords(frame, ',\n', '');
      if (!started) chunks[0][0] = '['.charCodeAt(0);
      started = true;
      return chunks;
    },
    finish: () => [Buffer.from(started ? '\n]\n' : '[]\n')],
  };
}
