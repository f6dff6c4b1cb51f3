// What the rows of a table have shown of one JSON column, and the column that they call for.
import { Fit } from '../../../typings/addon';
import { JsonKind } from '../../../typings/json';
import { cast } from '../../column/cast';
import { buffersOf, type Data } from '../../column/data';
import { ANY, INT64, UINT64 } from '../../column/dtype';
import { show } from '../../messages';
import { addon } from '../../runtime/addon';
import type { JsonKinds, Reading } from '../batch';
import { hasKind, jsonCells, jsonDtype } from './columns';

type Context = Pick<Reading, 'name' | 'options' | 'notice'>;

export class JsonEvidence {
  #seen = 0;
  #fits: number = Fit.All;

  /** `kinds` are those of a JSON file's column. Without them, only JSON cells are of interest. */
  observe(data: Data, kinds: JsonKinds | undefined, reading: Context): void {
    if (!kinds || !reading) return;
    this.#seen |= kinds.seen;
    this.#fits &= addon.inferFits(buffersOf(data));
  }

  /** With `asAny`, the cells stay as they are written. */
  convert(data: Data, kinds: JsonKinds | undefined, column: string, asAny: boolean, reading: Context): Data {
    if (!kinds) return data;
    const wide = this.#fits & Fit.Int64 ? INT64 : this.#fits & Fit.Uint64 ? UINT64 : undefined;
    const dtype = asAny ? ANY : jsonDtype(this.#seen, wide);
    if (hasKind(this.#seen, JsonKind.Inexact))
      reading.notice(`kept numbers in ${show(column)} as text, as a double would round them; a decimal type reads them`);
    return dtype === ANY ? jsonCells(data, kinds.kinds) : cast(data, dtype);
  }
}
