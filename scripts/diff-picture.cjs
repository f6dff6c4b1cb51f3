// Remakes docs/diff-report.svg: the real report of two Premier League seasons (OpenFootball's results), printed by Chromium.
// It needs a build, chromium (or CHROMIUM) and poppler's pdftocairo. The picture's font is Inter, where installed.
'use strict';
const { execFileSync } = require('node:child_process');
const fs = require('node:fs');
const os = require('node:os');
const path = require('node:path');
const { pathToFileURL } = require('node:url');

const root = path.join(__dirname, '..');
const matches = require(path.join(root, 'node_modules', 'vega-datasets', 'data', 'football.json'));

/** One sheet, with the changed rows cut to two, as if their box scrolled. */
const SHEET = `<style>@page { size: 900px 1076px; margin: 0 } footer, .cells tbody:nth-of-type(n + 3) { display: none }</style>`;

function standings(year) {
  const teams = new Map();
  const record = (team, scored, conceded) => {
    const row = teams.get(team) ?? { team, played: 0, won: 0, drawn: 0, lost: 0 };
    row.played++;
    row[scored > conceded ? 'won' : scored < conceded ? 'lost' : 'drawn']++;
    teams.set(team, row);
  };
  for (const match of matches) {
    if (match.division !== 'English Premier League' || match.date < `${year}-07` || match.date > `${year + 1}-07`)
      continue;
    record(match.home_team, match.home_score, match.away_score);
    record(match.away_team, match.away_score, match.home_score);
  }
  const points = ({ won, drawn }) => 3 * won + drawn;
  const rows = [...teams.values()].sort((a, b) => points(b) - points(a));
  return [Object.keys(rows[0]), ...rows.map(Object.values)].map((cells) => `${cells}\n`).join('');
}

const folder = fs.mkdtempSync(path.join(os.tmpdir(), 'hashframe-picture-'));
const inFolder = (name) => path.join(folder, name);
const run = (program, args) => execFileSync(program, args, { cwd: folder, stdio: 'pipe' });
try {
  const files = [2013, 2014].map((year) => {
    const name = `league-${year}-${year - 1999}.csv`;
    fs.writeFileSync(inFolder(name), standings(year));
    return name;
  });
  run(process.execPath, [
    path.join(root, 'dist', 'cli', 'main.js'),
    'diff',
    ...files,
    '--key',
    'team',
    '-o',
    'report.html',
  ]);
  fs.appendFileSync(inFolder('report.html'), SHEET);
  run(process.env.CHROMIUM ?? 'chromium', [
    ...['--headless', '--disable-gpu', '--disable-quic', '--no-first-run', '--disable-sync'],
    ...['--disable-background-networking', '--disable-component-update', `--user-data-dir=${inFolder('profile')}`],
    ...(process.getuid?.() === 0 ? ['--no-sandbox'] : []),
    ...['--no-pdf-header-footer', '--print-to-pdf=report.pdf', pathToFileURL(inFolder('report.html')).href],
  ]);
  run('pdftocairo', ['-svg', '-l', '1', 'report.pdf', 'report.svg']);
  const svg = fs
    .readFileSync(inFolder('report.svg'), 'utf8')
    .replace(/\d+\.\d{3,}/g, (number) => String(Number(Number(number).toFixed(2))))
    .replace(/ style="stroke:none;"|stroke:none;|fill-rule:nonzero;|fill-opacity:1;/g, '')
    .replace(/ d="[^"]*"/g, (data) => data.replace(/ ?([MLCZ]) /g, '$1'))
    .replace(/^ +/gm, '');
  fs.writeFileSync(path.join(root, 'docs', 'diff-report.svg'), svg);
} finally {
  fs.rmSync(folder, { recursive: true });
}
