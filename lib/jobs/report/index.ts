// A diff as one HTML page. It has no script and loads nothing, so it can be mailed, or kept as a build's artifact.
import { count } from '../../messages';
import type { DiffSummary } from '../../table/diff-summary';
import { Change, type DiffSubject, type MakeDiffView } from '../diff-view';
import { nameHtml } from './markup';
import { ChangedRows, type RowTable, WholeRows } from './rows';
import { STYLE } from './style';

const MOST_ROWS = 1000;
const MOST_BARS = 1000;
/** Further bars are folded away. */
const OPEN_BARS = 12;
const MOST_NAMES = 30;
const MOST_PATH = 200;

const KINDS = ['changed', 'added', 'removed'] as const;
type Kind = (typeof KINDS)[number];
const CHANGES: Record<Kind, Change> = { changed: Change.Changed, added: Change.Added, removed: Change.Removed };

const capital = (word: string): string => word[0].toUpperCase() + word.slice(1);

/** Never rounded to none or to all. */
function percent(part: number, whole: number): string {
  const share = (100 * part) / (whole || 1);
  if (share > 0 && share < 0.1) return '&lt;0.1%';
  return share < 100 && share > 99.9 ? '&gt;99.9%' : `${Number(share.toFixed(1))}%`;
}

function nameList(names: readonly string[]): string {
  const shown = names.slice(0, MOST_NAMES).map((name) => `<b>${nameHtml(name)}</b>`);
  return shown.join(' ') + (names.length > shown.length ? ` and ${count(names.length - shown.length)} more` : '');
}

function heading({ previous, current, key }: DiffSubject): string {
  const by = key.length > 0 ? `Rows are matched by ${nameList(key)}` : 'Whole rows are compared, as there is no key.';
  return `<header><h1>${nameHtml(previous, MOST_PATH)} <span>→</span> ${nameHtml(current, MOST_PATH)}</h1><p>${by}</p></header>`;
}

function counts(summary: DiffSummary): string {
  const all = [...KINDS, 'unchanged' as const];
  const total = all.reduce((sum, kind) => sum + summary[kind], 0);
  const tiles = all.map((kind) => {
    const rows = summary[kind];
    const link = rows > 0 && kind !== 'unchanged' ? ` href="#${kind}"` : '';
    return `<a class="${rows > 0 ? kind : 'none'}"${link}><strong>${count(rows)}</strong> ${kind} <small>${percent(rows, total)}</small></a>`;
  });
  const shares = all.map((kind) =>
    summary[kind] > 0 ? `<span class="${kind}" style="flex:${summary[kind]}"></span>` : '',
  );
  return `<nav>${tiles.join('')}</nav><div class="shares">${shares.join('')}</div>`;
}

function columnSection(summary: DiffSummary): string {
  const compared = Object.entries(summary.columns);
  const changed = compared.filter(([, cells]) => cells > 0).sort(([, a], [, b]) => b - a);
  const oneSided = new Set([...summary.addedColumns, ...summary.removedColumns]);
  const same = compared.filter(([name, cells]) => cells === 0 && !oneSided.has(name));
  const bars = changed.slice(0, MOST_BARS).map(([name, cells]) => {
    const width = ((100 * cells) / changed[0][1]).toFixed(1);
    const share = percent(cells, summary.changed + summary.unchanged);
    return `<li>${nameHtml(name)}<div><span style="width:${width}%"></span></div><strong>${count(cells)}</strong><small>${share}</small></li>\n`;
  });
  const list = (items: readonly string[]): string =>
    items.length > 0 ? `<ul class="bars">${items.join('')}</ul>` : '';
  const folded = bars.slice(OPEN_BARS);
  const facts: [string, readonly string[]][] = [
    ['Only in the new file', summary.addedColumns],
    ['Only in the old file', summary.removedColumns],
    ['Of another type, so never equal', summary.retypedColumns],
    ['Also changed', changed.slice(MOST_BARS).map(([name]) => name)],
    ['No cell changed', changed.length > 0 ? same.map(([name]) => name) : []],
  ];
  const body = [
    list(bars.slice(0, OPEN_BARS)),
    folded.length > 0
      ? `<details><summary>${count(folded.length, 'more column')}</summary>${list(folded)}</details>`
      : '',
    ...facts.map(([fact, names]) => (names.length > 0 ? `<p>${fact}: ${nameList(names)}</p>` : '')),
  ].join('');
  const about = bars.length > 0 ? '<p>Changed cells, and their share of the rows that both files have.</p>' : '';
  return body && `<section class="changed"><header><h2>Columns</h2>${about}</header>${body}</section>`;
}

function rowSection(kind: Kind, table: RowTable, summary: DiffSummary): string {
  const total = summary[kind];
  if (total === 0) return '';
  const shown =
    total > table.length ? `The first ${count(table.length)} of ${count(total, 'row')}.` : `${count(total, 'row')}.`;
  const { html, note = '' } = table.render(summary);
  const title = `${capital(kind)} rows`;
  return `<section id="${kind}" class="${kind}"><header><h2>${title}</h2><p>${shown} ${note}</p></header>
<div class="rows" tabindex="0" role="region" aria-label="${title}">${html}</div></section>`;
}

function page(subject: DiffSubject, summary: DiffSummary, tables: Record<Kind, RowTable>): string {
  const title = KINDS.map((kind) => `${count(summary[kind])} ${kind}`).join(', ');
  const sections = KINDS.map((kind) => rowSection(kind, tables[kind], summary)).join('\n');
  return `<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>${title}</title>
<style>${STYLE}</style>
</head>
<body>
${heading(subject)}
${counts(summary)}
${columnSection(summary)}
${sections.trim() || '<p class="same">No row differs.</p>'}
<footer>Made by hashframe diff</footer>
</body>
</html>
`;
}

export const htmlReport: MakeDiffView = (subject) => {
  const { key } = subject;
  const tables = {
    changed: new ChangedRows(key),
    added: new WholeRows(key, 'removedColumns'),
    removed: new WholeRows(key, 'addedColumns'),
  };
  return {
    write(batch) {
      for (const kind of KINDS) {
        const positions: number[] = [];
        for (let at = -1; tables[kind].length + positions.length < MOST_ROWS; positions.push(at))
          if ((at = batch.changes.indexOf(CHANGES[kind], at + 1)) < 0) break;
        if (positions.length > 0) tables[kind].add(batch, Int32Array.from(positions));
      }
      return '';
    },
    finish: (summary) => page(subject, summary, tables),
  };
};
