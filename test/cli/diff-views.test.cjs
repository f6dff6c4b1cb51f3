// The diff as an HTML report, and as a table for a terminal.
const fs = require('node:fs');
const fc = require('fast-check');
const { diffFiles } = require('hashframe');
const { diffTable } = require('../../dist/cli/diff-table');
const { runDiff } = require('../../dist/jobs/diff');
const { contrast } = require('../../dist/jobs/report/excerpt');
const { captured, scratchFolder } = require('../support/files.cjs');
const { runs } = require('../support/settings.cjs');

const folder = scratchFolder();
const files = (...sides) =>
  sides.map((rows, i) => folder.write(`${i}.jsonl`, rows.map((row) => `${JSON.stringify(row)}\n`).join('')));
const times = (length, make) => Array.from({ length }, (_, i) => make(i));

async function report(old, now, options = { key: 'id' }) {
  await diffFiles(...files(old, now), folder.path('r.html'), options);
  return folder.read('r.html');
}

const section = (html, id) => new RegExp(`<section id="${id}".*?</section>`, 's').exec(html)?.[0] ?? '';
const words = (html) =>
  html
    .replace(/<style>.*?<\/style>/gs, '')
    .replace(/<[^>]*>/g, ' ')
    .replace(/\s+/g, ' ')
    .trim();
const pairs = (html) =>
  [...html.matchAll(/<td class="old">(.*?)<\/td><td class="new">(.*?)<\/td>/g)].map((cells) => cells.slice(1));

const OLD = [
  { id: 1, name: 'pen', price: 1.5 },
  { id: 2, name: 'ink', price: 20 },
  { id: 3, name: 'pad', price: 3 },
];
const NEW = [
  { id: 1, name: 'pen', price: 1.75 },
  { id: 3, name: 'pad', price: 3 },
  { id: 4, name: 'nib', price: 4 },
];

test('a report has the counts, the bars and the rows', async () => {
  const html = await report(OLD, NEW);
  expect(words(html)).toContain('1 changed 25% 1 added 25% 1 removed 25% 1 unchanged 25%');
  expect(words(html)).toContain('price 1 50% No cell changed: name');
  expect(words(section(html, 'changed'))).toBe('Changed rows 1 row. id Column Old New 1 pen price 1.5 1.75');
  expect(words(section(html, 'added'))).toBe('Added rows 1 row. id name price 4 nib 4');
  expect(words(section(html, 'removed'))).toBe('Removed rows 1 row. id name price 2 ink 20');
  expect(words(await report(OLD, OLD))).toContain('No row differs.');
  expect(words(await report(OLD, NEW, {}))).toMatch(/no key.*Added rows 2 rows.*Removed rows 2 rows/);
});

test('cells, names and paths stay text', async () => {
  const tag = '</td><img src=x onerror=alert(1)>&amp;\u202e\x1b\0';
  const [old, now] = files(
    [{ [tag]: tag, [`${tag}2`]: `${tag}a` }],
    [{ [tag]: tag, [`${tag}2`]: `${tag}b` }, { [tag]: `${tag}3` }],
  );
  fs.renameSync(old, folder.path('<img>.jsonl'));
  await diffFiles(folder.path('<img>.jsonl'), now, folder.path('r.html'), { key: [tag] });
  const html = folder.read('r.html');
  expect(html).toContain('&lt;/td&gt;&lt;img src=x onerror=alert(1)&gt;&amp;amp;<code>\\u202E\\x1B\\x00</code>');
  expect(html).not.toMatch(/<img|<script|<link|url\(|https?:|[^\P{Cc}\n]|\p{Cf}/u);
});

test('a difference that cannot be seen is spelled out', async () => {
  const cells = [
    ['a', 'a '],
    ['a b', 'a\xa0b'],
    ['\xe9', 'e\u0301'],
    [null, ''],
    ['12 Main Street', '12 Main St'],
    ['😀', '😁'],
  ];
  const html = await report(...[0, 1].map((side) => cells.map((pair, id) => ({ id, x: pair[side] }))));
  expect(pairs(html)).toEqual([
    ['a', 'a<mark><code>·</code></mark>'],
    ['a<mark><code>·</code></mark>b', 'a<mark><code>\\u00A0</code></mark>b'],
    ['<code>\\u00E9</code>', 'e<code>\\u0301</code>'],
    ['<i>missing</i>', '<i>empty</i>'],
    ['12 Main <mark>Street</mark>', '12 Main <mark>St</mark>'],
    ['😀', '😁'],
  ]);
});

test('an excerpt is short and whole, and holds the difference', () => {
  const text = fc.string({
    unit: fc.constantFrom('a', 'b', ' ', '1', '.', '😀', '😁', '🨀', '𝐀'),
    maxLength: 120,
    size: 'max',
  });
  const property = fc.property(text, text, text, text, fc.integer({ min: 48, max: 240 }), (start, a, b, end, most) => {
    const texts = [start + a + end, start + b + end];
    const shown = contrast(...texts, most).map((parts) => Object.values(parts));
    for (const parts of shown)
      expect([parts.join('').length <= most + 2, parts.every((part) => part.isWellFormed())]).toEqual([true, true]);
    if (texts.every(({ length }) => length <= most)) expect(shown.map((parts) => parts.join(''))).toEqual(texts);
    expect(shown[0].join('') === shown[1].join('')).toBe(a === b);
  });
  fc.assert(property, runs(2000));
});

test('a report stays small, whatever the rows, the cells and the columns', async () => {
  const many = await report(
    times(3000, (id) => ({ id, n: 0 })),
    times(3000, (i) => ({ id: i + 1500, n: 1 })),
    { key: 'id', memoryLimit: 1 << 16 },
  );
  for (const kind of ['changed', 'added', 'removed']) {
    expect(section(many, kind)).toContain('The first 1,000 of 1,500 rows.');
    expect(section(many, kind).match(/<tr>/g)).toHaveLength(1001);
  }
  const huge = (word) => `${'ab '.repeat(1e5)}${word}${' cd'.repeat(1e5)}`;
  const long = await report(
    [{ id: 1, x: huge('old') }],
    [
      { id: 1, x: huge('new') },
      { id: 2, x: huge('') },
    ],
  );
  expect(pairs(long)).toEqual([
    [expect.stringMatching(/^….*<mark>old<\/mark>.*…$/), expect.stringContaining('<mark>new</mark>')],
  ]);
  expect(long.length).toBeLessThan(12_000);
  const row = (id, value) => ({ id, ...Object.fromEntries(times(300, (c) => [`c${c}`, value])) });
  const wide = words(await report([row(1, 'a')], [row(1, 'b'), row(2, 'b')]));
  expect(wide).toMatch(/288 more columns.*and 280 more changed cells.*Only 50 of 301 columns are shown/);
});

const table = async (old, now, width, colour = false) =>
  String(await captured((out) => runDiff(files(old, now), out, { key: ['id'], view: diffTable(width, colour) }))).split(
    '\n',
  );

test('a table has old beside new, and no colour in a pipe', async () => {
  const { stdout } = folder.run(['diff', ...files(OLD, NEW), '--key', 'id', '--format', 'table']);
  expect(stdout.split('\n')).toEqual([
    '_change  id  name        price',
    '───────  ──  ────  ───────────',
    'changed   1  pen   1.5 →  1.75',
    'added     4  nib             4',
    'removed   2  ink            20',
    '',
  ]);
  const [, , changed, added] = await table(OLD, NEW, 80, true);
  expect(changed).toContain('\x1b[31m1.5\x1b[39m →  \x1b[32m1.75\x1b[39m');
  expect(added).toContain('\x1b[32mnib\x1b[39m');
});

test('a narrow table keeps the changes in sight', async () => {
  const filler = 'word '.repeat(50);
  const row = (word) => ({ id: 1, same: filler, text: `${filler}${word}\x1b`, a: `${word} ${filler}`, b: word });
  const lines = await table([row('old')], [row('new')], 60);
  expect(lines[2]).toMatch(/^changed +1 .*old\\x1B → .*new\\x1B +\+2 more$/);
  expect(Math.max(...lines.slice(0, 3).map(({ length }) => length))).toBeLessThanOrEqual(60);
  expect(lines[3]).toBe('… and 3 more columns, which a pipe shows: same, a, b');
});
