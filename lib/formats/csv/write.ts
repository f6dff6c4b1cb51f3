import { buffersOf } from '../../column/data';
import { mapColumns } from '../../column/frame';
import { fromValues } from '../../column/from-values';
import { addon } from '../../runtime/addon';
import type { Encoder } from '../batch';
import { base64Column, mapValues } from '../cell-text';
import { jsonText, textOf } from '../json/text';

export function csvEncoder(delimiter: string, escapeFormulas: boolean): Encoder {
  const code = delimiter.charCodeAt(0);
  let started = false;
  return {
    write(frame) {
      if (frame.names.length === 0) return [];
      const header = started
        ? []
        : addon.writeCsv(
            frame.names.map((name) => buffersOf(fromValues([name]))),
            code,
            escapeFormulas,
          );
      started = true;
      const text = mapColumns(frame, (data) =>
        data.dtype.kind === 'any' ? mapValues(data, (value) => textOf(value) ?? jsonText(value)) : base64Column(data),
      );
      return [...header, ...addon.writeCsv(text.columns.map(buffersOf), code, escapeFormulas)];
    },
    finish: () => [],
  };
}
