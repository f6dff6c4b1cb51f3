// Patterns of paths, with *, **, ? and {a,b}. Every other character stands for itself.
const MOST_ALTERNATIVES = 10_000;

export const isGlob = (path: string): boolean => /[*?]|\{.*,.*\}/s.test(path);

/** The first outermost braces with a comma: where they open, their commas, and where they close. */
function firstBraces(pattern: string): number[] | undefined {
  const open: number[][] = [];
  let first: number[] | undefined;
  for (const { 0: mark, index } of pattern.matchAll(/[{,}]/g)) {
    if (mark === '{') open.push([index]);
    else open.at(-1)?.push(index);
    const closed = mark === '}' ? open.pop() : undefined;
    if (closed && closed.length > 2 && (!first || closed[0] < first[0])) first = closed;
  }
  return first;
}

/** One pattern for each choice in the braces. */
export function alternatives(pattern: string): string[] {
  const done: string[] = [];
  const waiting = [pattern];
  for (let next = waiting.pop(); next !== undefined; next = waiting.pop()) {
    const marks = firstBraces(next);
    if (!marks) done.push(next);
    for (let i = 1; marks && i < marks.length; i++)
      waiting.push(
        next.slice(0, marks[0]) + next.slice(marks[i - 1] + 1, marks[i]) + next.slice(marks[marks.length - 1] + 1),
      );
    if (done.length + waiting.length > MOST_ALTERNATIVES)
      throw new RangeError('the braces of a pattern give more than 10,000 choices, which is the limit');
  }
  return done;
}

/** For one name between slashes. Only the last star is ever tried again, so no pattern takes long. */
export function matchesName(pattern: string, name: string): boolean {
  const [wanted, given] = [[...pattern], [...name]];
  let [at, star, taken] = [0, -1, 0];
  for (let i = 0; i < given.length;) {
    if (wanted[at] === '*') [star, taken] = [at++, i];
    else if (wanted[at] === '?' || wanted[at] === given[i]) [at, i] = [at + 1, i + 1];
    else if (star >= 0) [at, i] = [star + 1, ++taken];
    else return false;
  }
  return wanted.slice(at).every((mark) => mark === '*');
}
