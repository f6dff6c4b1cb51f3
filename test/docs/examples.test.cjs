const { spawnSync } = require('node:child_process');
const fs = require('node:fs');
const path = require('node:path');
const { dataset, MAIN, ROOT, scratchFolder } = require('../support/files.cjs');

const folder = scratchFolder();
const pages = ['README.md', ...fs.readdirSync(path.join(ROOT, 'docs')).map((name) => `docs/${name}`)];
const blocks = pages
  .filter((page) => page.endsWith('.md'))
  .flatMap((page) =>
    [...fs.readFileSync(path.join(ROOT, page), 'utf8').matchAll(/^```(js|sh)\n(.*?)^```/gms)]
      .map(([, language, code], i) => [page, i + 1, language, code])
      .filter(([, , , code]) => !code.startsWith('npm')),
  );

const node = (...args) => spawnSync(process.execPath, args, { cwd: folder.root, encoding: 'utf8' });

test.each(blocks)('%s: example %i runs', (_page, _number, language, code) => {
  for (const name of ['airports.csv', 'zipcodes.csv']) fs.copyFileSync(dataset(name), folder.path(name));
  fs.mkdirSync(folder.path('node_modules'));
  fs.symlinkSync(ROOT, folder.path('node_modules', 'hashframe'));
  const shell = `set -eo pipefail; hashframe() { "${process.execPath}" "${MAIN}" "$@"; }; ${code}`;
  const { status, stderr } =
    language === 'js'
      ? node(folder.write('example.mjs', code))
      : spawnSync('bash', ['-c', shell], { cwd: folder.root, encoding: 'utf8' });
  expect([status, status && stderr]).toEqual([0, 0]);
});

test.each(pages.filter((page) => page.endsWith('.md')))('%s links to pages and headings that exist', (page) => {
  const anchorOf = (heading) =>
    heading
      .toLowerCase()
      .replace(/[^\w -]/g, '')
      .replaceAll(' ', '-');
  const leadsNowhere = (link) => {
    const [name, anchor] = link.split('#');
    const file = path.join(ROOT, name ? path.join(page, '..', name) : page);
    if (!fs.existsSync(file)) return true;
    return (
      anchor &&
      ![...fs.readFileSync(file, 'utf8').matchAll(/^#+ (.*)/gm)].some(([, heading]) => anchorOf(heading) === anchor)
    );
  };
  const links = [...fs.readFileSync(path.join(ROOT, page), 'utf8').matchAll(/\]\((?!https:)([^)\s]+)\)/g)];
  expect(links.map(([, link]) => link).filter(leadsNowhere)).toEqual([]);
});

test('the earthquakes example writes only what changed since its last run', () => {
  const run = (...args) => node(path.join(ROOT, 'examples', 'earthquakes.cjs'), 'out', ...args).stdout;
  expect(run()).toContain('1707 added, 0 changed, 0 removed, 0 unchanged');
  expect(JSON.parse(folder.read('out/schema.json'))).toContainEqual({
    name: 'geometry__coordinates',
    type: 'FLOAT',
    mode: 'REPEATED',
  });
  expect(run()).toContain('0 added, 0 changed, 0 removed, 1707 unchanged');

  const feed = JSON.parse(fs.readFileSync(dataset('earthquakes.json'), 'utf8'));
  feed.features.pop();
  feed.features[0].properties.mag += 1;
  expect(run(folder.write('later.json', JSON.stringify(feed)))).toContain('0 added, 1 changed, 1 removed');
  expect(JSON.parse(folder.read('out/rows.jsonl')).id).toBe(feed.features[0].id);
});
