// Lets the new keys meet the stored ones, where the two came in different types.
import { cast, tryCast } from '../column/cast';
import { type Data, isAllMissing, nullable } from '../column/data';
import { ANY, BINARY, DATETIMES, type DType, INT64, isInteger, STRING, UINT64 } from '../column/dtype';
import { missingLike } from '../column/take';
import { asText, standsFor } from './old-forms';
import { type Conversions, everyBatch, type Snapshot } from './snapshot';

/** Best first. */
function candidatesFor(dtype: DType): DType[] {
  if (dtype === ANY || dtype === BINARY) return [];
  return [...new Set([dtype, ...(isInteger(dtype) ? [INT64, UINT64] : dtype.kind === 'datetime' ? DATETIMES : [])])];
}

/** Reads text as the type that it meets, if every cell is such a value. */
async function readerFor(side: Snapshot, name: string, model: Data): Promise<((data: Data) => Data) | undefined> {
  for (const dtype of candidatesFor(model.dtype)) {
    if (!(await everyBatch(side, name, (data) => tryCast(asText(data), dtype).failedRow < 0))) continue;
    const traits = dtype.storage === model.dtype.storage ? { logical: model.traits.logical } : {};
    return (data) => ({ ...cast(asText(data), dtype), traits });
  }
  return undefined;
}

/** How to read each side's keys. Kinds that still differ afterwards are for the diff's plan to refuse. */
export async function meetKeys(sides: readonly Snapshot[], key: readonly string[]): Promise<Conversions[]> {
  const conversions = sides.map(() => new Map<string, (data: Data) => Data>());
  for (const name of key) {
    const columns = sides.map((side) => side.column(name) as Data);
    const forms = sides.map(({ source }, i) => ({ source, dtype: columns[i].dtype }));
    let blank = -1;
    if (forms[0].dtype.kind !== forms[1].dtype.kind)
      for (const [i, side] of sides.entries()) if (await everyBatch(side, name, isAllMissing)) blank = i;
    const text = forms.findIndex((form, i) => standsFor(form, forms[1 - i]));
    if (blank >= 0) conversions[blank].set(name, (data) => missingLike(nullable(columns[1 - blank]), data.length));
    else if (text >= 0) {
      const read = await readerFor(sides[text], name, columns[1 - text]);
      // Keys such as A1 have joined the numbers, which then go on as text.
      if (read) conversions[text].set(name, read);
      else if (forms[text].dtype === STRING) conversions[1 - text].set(name, asText);
    }
  }
  return conversions;
}
