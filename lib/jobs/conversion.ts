// The changes that a job makes to a column as it is read. They are data, so that they can travel to a worker.
import { type Data, nullable, withTraits } from '../column/data';
import { decode, missingLike } from '../column/take';
import { readLike } from '../formats/json/read-like';

const CONVERSIONS = {
  /** Reads JSON text as the model's nested type, where it fits. */
  like: (data: Data, model: Data): Data => readLike(decode(data), model),
  /** Gives a column of the model's dtype its logical type too. */
  logical: (data: Data, { dtype, traits: { logical } }: Data): Data =>
    data.dtype === dtype ? withTraits(data, { logical }) : data,
  /** For a column without values. */
  missing: (data: Data, model: Data): Data => missingLike(nullable(model), data.length),
};

export interface Conversion {
  readonly how: keyof typeof CONVERSIONS;
  /** A column without rows. */
  readonly model: Data;
}

export const converted = (data: Data, { how, model }: Conversion): Data => CONVERSIONS[how](data, model);
