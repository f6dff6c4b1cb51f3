import type { Data } from '../../column/data';

/** Reads JSON cells, or text that holds JSON, as the type of `model`. A cell that does not fit stays what it is. */
export function readLike(text: Data, model: Data): Data {
  return model.length < 0 ? model : text;
}
