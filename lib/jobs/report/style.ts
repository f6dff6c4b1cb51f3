// In the report, <i> is a word of our own in a cell's place, <code> a spelled-out character, and <s> a separator.
export const STYLE = `
:root {
  color-scheme: light dark;
  --page: #fff; --panel: #f6f7f9; --line: #dfe3e8; --ink: #1b2129; --soft: #5d6875;
  --changed: #2f66d0; --added: #1a7f43; --removed: #c4372f; --unchanged: #c9cfd7;
  --old: #fdf0ef; --old-mark: #f8c6c2; --new: #ecf8ef; --new-mark: #b2e6c0; --code: #fde9b8;
}
@media screen and (prefers-color-scheme: dark) {
  :root {
    --page: #12161c; --panel: #1a2029; --line: #2d3541; --ink: #e4e8ee; --soft: #98a3b1;
    --changed: #74a5ff; --added: #55c882; --removed: #ff857c; --unchanged: #414b59;
    --old: #2b1b1e; --old-mark: #6b2a2a; --new: #14271e; --new-mark: #1f5a37; --code: #57431a;
  }
}
* { box-sizing: border-box; print-color-adjust: exact; }
body {
  max-width: 76rem; margin: 0 auto; padding: 2rem clamp(.75rem, 3vw, 2rem); background: var(--page); color: var(--ink);
  font: 14px/1.45 Inter, system-ui, sans-serif; font-variant-ligatures: none; overflow-wrap: anywhere;
}
h1, h2, p, ul { margin: 0; padding: 0; }
h1 { font-size: 1.5rem; line-height: 1.25; font-weight: 600; margin-bottom: .4rem; }
h2 { font-size: 1.05rem; font-weight: 600; }
h1 span, p, small, i, footer, summary { color: var(--soft); font-weight: 400; }
small { font-size: .86em; }
b { padding: .05em .45em; border: 1px solid var(--line); border-radius: 5px; background: var(--panel); color: var(--ink); font-weight: 500; }
p { line-height: 1.8; }
s { text-decoration: none; }
s::after { content: " / "; color: var(--soft); font-weight: 400; }
code { padding: 0 .15em; border-radius: 3px; background: var(--code); font: .9em ui-monospace, monospace; unicode-bidi: isolate; direction: ltr; }
mark { border-radius: 3px; background: var(--mark); color: inherit; }
strong, small, table { font-variant-numeric: tabular-nums; }
footer { margin-top: 2rem; font-size: .86em; }
.changed { --tone: var(--changed); }
.added { --tone: var(--added); }
.removed { --tone: var(--removed); }
.unchanged { --tone: var(--unchanged); }

nav { display: grid; grid-template-columns: repeat(4, 1fr); gap: .75rem; margin: 1.25rem 0 .75rem; }
nav a { padding: .65rem .9rem; border: 1px solid var(--line); border-radius: 8px; color: inherit; text-decoration: none; }
nav a[href]:hover { border-color: var(--tone); }
nav strong { display: block; font-size: clamp(1.25rem, 2.8vw, 1.75rem); line-height: 1.25; font-weight: 600; }
nav [href] strong { color: var(--tone); }
nav .none { color: var(--soft); }
.shares { display: flex; gap: 2px; height: 8px; }
.shares span { min-width: 4px; border-radius: 4px; background: var(--tone); }
.same { margin-top: 2rem; font-size: 1.05rem; }

section { margin-top: 1.75rem; scroll-margin-top: 1rem; }
section header { display: flex; flex-wrap: wrap; align-items: baseline; gap: 0 .75rem; margin-bottom: .5rem; }
section[id] h2 { color: var(--tone); }
section > p, details { margin-top: .4rem; }
summary { cursor: pointer; }
.bars li { display: grid; grid-template-columns: minmax(0, 12rem) minmax(25%, 1fr) 5.5rem 3.25rem; gap: .5rem; align-items: center; padding: .15rem 0; }
.bars span { display: block; height: 12px; min-width: 3px; border-radius: 3px; background: var(--tone); }
.bars strong, .bars small { text-align: right; white-space: nowrap; }
.bars strong { font-weight: 500; }

.rows { max-height: 80vh; overflow: auto; border: 1px solid var(--line); border-radius: 8px; }
table { width: 100%; border-spacing: 0; }
th, td { padding: .35rem .7rem; text-align: left; vertical-align: top; white-space: pre-wrap; overflow: hidden; }
th { font-weight: 600; }
thead { position: sticky; top: 0; z-index: 1; background: var(--panel); }
thead th, thead td { border-bottom: 1px solid var(--line); color: var(--soft); font-size: .9em; }
.whole tr + tr > *, .cells tbody + tbody tr:first-child > * { border-top: 1px solid var(--line); }
.whole div { display: inline-block; width: max-content; max-width: 26rem; vertical-align: top; }
.whole thead div { max-width: 12rem; }
.whole tbody th:first-child { position: sticky; left: 0; background: var(--page); }
.whole thead th:first-child { position: sticky; left: 0; background: var(--panel); }
.whole th:first-child div { max-width: min(26rem, 35vw); }
.whole tr > :last-child { width: 100%; }
.cells { table-layout: fixed; }
.cells th span { margin-right: .3em; }
.cells thead th:nth-child(1) { width: 24%; }
.cells thead th:nth-child(2) { width: 18%; }
.old { background: var(--old); --mark: var(--old-mark); }
.new { background: var(--new); --mark: var(--new-mark); }

@media screen and (max-width: 40rem) {
  body { padding-top: 1.25rem; }
  h1 { font-size: 1.2rem; }
  nav { grid-template-columns: 1fr 1fr; gap: .5rem; }
  .bars li { grid-template-columns: minmax(0, 1fr) 25% 4.5rem 2.75rem; gap: .4rem; }
  th, td { padding: .35rem .5rem; }
  .whole div { max-width: 70vw; }
  .cells, .cells thead, .cells tbody { display: block; }
  .cells tr { display: grid; grid-template-columns: 26% 37% 37%; }
  .cells thead th:nth-child(n) { width: auto; }
  .cells thead th:first-child { display: none; }
  .cells tbody th, .cells [colspan] { grid-column: 1 / -1; }
  .cells tbody + tbody tr:first-child > td { border-top: 0; }
}
@media print {
  .rows { max-height: none; overflow: visible; }
  thead { position: static; }
  .whole div { width: auto; }
  .whole tr > :last-child { width: auto; }
  tr { break-inside: avoid; }
}
`;
