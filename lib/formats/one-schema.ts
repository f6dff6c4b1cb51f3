const vouchedFor = new WeakSet<object>();

/** Marks batches that all have one full type, so that a writer can go by the first. */
export function withOneSchema<T extends object>(batches: T): T {
  vouchedFor.add(batches);
  return batches;
}

export const hasOneSchema = (batches: object): boolean => vouchedFor.has(batches);
