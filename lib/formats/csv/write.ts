import { buffersOf } from '../../column/data';
import { mapColumns } from '../../column/frame';
import { fromValues } from '../../column/from-values';
import { addon } from '../../runtime/addon';
import type { Encoder } from '../batch';
import { base64Column, printedCells } from '../cell-text';

export function csvEncoder(delimiter: string, escapeFormulas: boolean, bom = false): Encoder {
  const between = Buffer.from(delimiter);
  let started = false;
  return {
    write(frame) {
      if (frame.names.length === 0) return [];
      const header = started
        ? []
        : addon.writeCsv(
            frame.names.map((name) => buffersOf(fromValues([name]))),
            between,
            escapeFormulas,
          );
      if (bom && !started) header.unshift(Uint8Array.of(0xef, 0xbb, 0xbf));
      started = true;
      const text = mapColumns(frame, (data) =>
        data.dtype.kind === 'any' ? printedCells(data, true) : base64Column(data),
      );
      return [...header, ...addon.writeCsv(text.columns.map(buffersOf), between, escapeFormulas)];
    },
    finish: () => [],
  };
}
