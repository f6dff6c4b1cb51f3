// S3's answers are flat, and have no attributes or CDATA in the elements that are wanted.
const ENTITIES: Record<string, string | undefined> = { amp: '&', lt: '<', gt: '>', quot: '"', apos: "'" };

/** The raw content of each element of this name. */
export const elements = (xml: string, name: string): string[] =>
  Array.from(xml.matchAll(new RegExp(`<${name}>(.*?)</${name}>`, 'gs')), (match) => match[1]);

export function textOf(xml: string, name: string): string | undefined {
  return elements(xml, name)
    .at(0)
    ?.replace(/&(?:#(\d{1,6}|x[\da-f]{1,5})|(\w+));/gi, (all, code: string | undefined, entity: string) =>
      code ? String.fromCodePoint(Number(`0${code}`)) : (ENTITIES[entity] ?? all),
    );
}
