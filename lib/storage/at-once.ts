/** How many requests it takes to hide the time that each spends on its way. */
export const AT_ONCE = 16;

/** Works on several items at a time. After a failure it starts no more, and waits for those under way. */
export async function eachAtOnce<T>(items: readonly T[], work: (item: T) => Promise<unknown>): Promise<void> {
  const failures: unknown[] = [];
  let next = 0;
  const lane = async (): Promise<void> => {
    while (next < items.length && failures.length === 0)
      await work(items[next++]).catch((error: unknown) => failures.push(error));
  };
  await Promise.all(Array.from({ length: AT_ONCE }, lane));
  if (failures.length > 0) throw failures[0];
}
