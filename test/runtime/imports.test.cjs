const { problemsIn } = require('../../scripts/lint-imports.cjs');

const found = (tree, files) =>
  problemsIn(tree, new Map(Object.entries(files))).map(({ file, line, message }) => `${file}:${line} ${message}`);

test.each([
  "import { a } from '../table/a';",
  "import type { A } from '../table/a';",
  "export { a } from '../table/a';",
  "const late = () => require('../table/a');",
  "let a: import('../table/a').A;",
])('the layer rule refuses %s in an earlier layer', (line) => {
  expect(found('lib', { 'column/b.ts': `\n${line}`, 'table/a.ts': "import '../column/b';" })).toEqual([
    'lib/column/b.ts:2 imports table/a.ts, which is in a later layer',
  ]);
});

test('it refuses a circle within a layer, and a folder that has no layer', () => {
  expect(found('lib', { 'ops/a.ts': "import '.';", 'ops/index.ts': "import './a';", 'new/c.ts': '' })).toEqual([
    'lib/ops/a.ts:1 closes a circle: ops/a.ts > ops/index.ts > ops/a.ts',
    'lib/ops/index.ts:1 closes a circle: ops/index.ts > ops/a.ts > ops/index.ts',
    expect.stringContaining('lib/new/c.ts:1 its folder has no place'),
  ]);
});

test('it holds C++ to the same, and keeps Node in the binding', () => {
  const files = {
    'column/a.cc': '#include <napi.h>\n#include "formats/b.h"',
    'formats/b.h': '',
    'binding/c.h': '#include <napi.h>',
  };
  expect(found('native', files)).toEqual([
    'native/column/a.cc:1 only binding/ may know Node',
    'native/column/a.cc:2 imports formats/b.h, which is in a later layer',
  ]);
});
