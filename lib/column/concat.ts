import { addon } from '../runtime/addon';
import { cast, codePositions, decode, sameCategories, tryCast } from './cast';
import { buffersOf, coded, type Data, fromArray, isAllMissing, like, mixed, plain } from './data';
import { ANY, commonDtypes, type DType } from './dtype';
import { missingLike } from './take';

function sharedCategories(parts: readonly Data[]): Data[] | undefined {
  const { categories } = parts[0];
  if (!categories || !parts.every((part) => part.categories && sameCategories(part.categories, categories)))
    return undefined;
  const recoded = parts.map((part) => cast(part, categories));
  const oneWidth = recoded.every((part) => buffersOf(part).type === buffersOf(recoded[0]).type);
  return oneWidth ? recoded : recoded.map((part) => coded(fromArray(codePositions(part)), categories));
}

function sharedDtype(parts: readonly Data[]): Data[] | undefined {
  let candidates: DType[] = [parts[0].dtype];
  for (const { dtype } of parts)
    candidates = [...new Set(candidates.flatMap((candidate) => commonDtypes(candidate, dtype)))];
  for (const dtype of candidates) {
    const attempts = parts.map((part) => tryCast(part, dtype));
    if (attempts.every(({ failedRow }) => failedRow < 0)) return attempts.map(({ data }) => data);
  }
  return undefined;
}

/** The parts in one dtype that changes no value, if there is one besides `any`. A part without values takes the others' kind. */
export function unify(parts: readonly Data[]): Data[] | undefined {
  const [first] = parts;
  if (parts.every((part) => part.dtype === first.dtype && !part.categories)) return [...parts];
  const model = parts.find((part) => !isAllMissing(part)) ?? first;
  const adopted = parts.map((part) =>
    part.dtype.kind !== model.dtype.kind && isAllMissing(part) ? missingLike(model, part.length) : part,
  );
  return sharedCategories(adopted) ?? sharedDtype(adopted.map(decode));
}

function join(parts: readonly Data[]): Data {
  if (parts[0].cells) return mixed(parts.flatMap((part) => part.cells ?? []));
  const filled = parts.filter((part) => part.length > 0);
  if (filled.length <= 1) return filled[0] ?? parts[0];
  const length = filled.reduce((total, part) => total + part.length, 0);
  return like(parts[0], length, addon.concat(filled.map(buffersOf)));
}

/** Lays at least one column end to end. */
export function concat(parts: readonly Data[]): Data {
  return join(unify(parts) ?? parts.map((part) => cast(part, ANY)));
}

/** As `concat`, for keys that are compared but never read back, so that any dtypes can meet. */
export function concatKeys(parts: readonly Data[]): Data {
  const encode = (part: Data): Data => plain(ANY, part.length, addon.cast(buffersOf(part), ANY.code).buffers);
  return join(unify(parts) ?? parts.map(encode));
}
