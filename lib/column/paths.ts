// Paths into nested records as one name, in which a backslash escapes the separator.

/** Also escapes an ending that would run into the separator after it, as "a_" would into "__". */
export function escapeName(name: string, by: string, last: boolean): string {
  const followed = last ? name : name + by;
  return name.replace(/[^]/g, (unit, at: number) =>
    unit === '\\' || followed.startsWith(by, at) ? `\\${unit}` : unit,
  );
}

export function splitName(name: string, by: string): string[] {
  const path = [''];
  for (let at = 0; at < name.length; at++) {
    if (name.startsWith(by, at)) {
      path.push('');
      at += by.length - 1;
    } else {
      path[path.length - 1] += name[at] === '\\' && at + 1 < name.length ? name[++at] : name[at];
    }
  }
  return path;
}
