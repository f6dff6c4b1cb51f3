// Numbers and times as people write them, for text that is compared within a tolerance but stays text.
import { Measure } from '../../typings/diff';
import { buffersOf, countMissing } from '../column/data';
import { STRING } from '../column/dtype';
import { mapValues } from '../formats/cell-text';
import type { ReadSettings } from '../formats/options';
import { DATES, NUMBERS } from '../formats/spelling';
import { addon } from '../runtime/addon';
import type { Respell } from '../table/diff-cells';

/** What a file's options say of them. */
export type Spellings = Pick<ReadSettings, 'decimal' | 'dateOrder'>;

/** Without the option that settles it, a cell that has two readings stays as it is. */
export function respeller(sides: readonly Spellings[] = []): Respell {
  return (cells, { measure }, side) => {
    if (cells.dtype !== STRING) return cells;
    const spelling = measure === Measure.Seconds ? DATES : NUMBERS;
    const given = sides.at(side)?.[spelling.option];
    const plain = addon.flagMeasurable(buffersOf(cells), measure);
    const commas = given === ',';
    if (!commas && addon.flaggedRows(plain, false).length === countMissing(cells)) return cells;
    return mapValues(cells, (cell, row) => {
      if (plain[row] && !commas) return cell;
      const readings = spelling.read(cell as string);
      if (given) return readings[spelling.choices.indexOf(given)] ?? cell;
      const [first, second] = [readings[0] ?? readings[1], readings[1] ?? readings[0]];
      return (first === second && first) || cell;
    });
  };
}
