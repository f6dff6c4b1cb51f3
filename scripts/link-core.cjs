// Runs after tsc. Node takes most of a millisecond to find and load a module, and the package's exports need some
// eighty. So their code moves into two files, and each leaves a stub for the modules that load later. A bundler
// cannot do this: none splits CommonJS so that several entries share one copy of each class.
'use strict';
const fs = require('node:fs');
const path = require('node:path');

const dist = path.join(__dirname, '..', 'dist');
const entry = path.join(dist, 'index.js');
const LINKED = "Symbol.for('hashframe.linked')";
const RELATIVE_REQUIRE = /require\((["'])(\.[^"']*)\1\)/g;
/** What tsc makes of an import. Any other require is meant to load late. */
const IMPORT = /^(?:(?:const|var) (\w+) = )?require\("(\.[^"]*)"\);$/gm;
/** More than half of the code, which a program that only hashes or dedupes columns never compiles. */
const SECOND_FILE = /^'\.\/(indexes|table|time)\//;

const read = (file) => fs.readFileSync(file, 'utf8');
const resolve = (file, name) => require.resolve(path.join(path.dirname(file), name));
const from = (folder, file) => `'./${path.relative(folder, file).replaceAll(path.sep, '/')}'`;
const importsOf = (file) =>
  [...read(file).matchAll(IMPORT)].map(([, variable, name]) => [variable, resolve(file, name)]);
const inSecond = (file) => SECOND_FILE.test(from(dist, file));

const core = new Set();
(function addImports(file) {
  for (const [, imported] of importsOf(file)) if (!core.has(imported) && core.add(imported)) addImports(imported);
})(entry);

// Node finds the names for `import` by looking for the word exports, so the inner modules must not use it. The
// parentheses tell V8 that a function is about to run, so that it is not parsed twice.
function body(file) {
  const code = read(file).replace(RELATIVE_REQUIRE, (_call, _quote, name) => {
    const target = resolve(file, name);
    return `${core.has(target) ? 'linked' : 'require'}(${from(dist, target)})`;
  });
  return `${from(dist, file)}: (function (own) {\n${code.replace(/\bexports(?=[.,])/g, 'own')}}),`;
}

const bodies = (second) =>
  `{\n${[...core]
    .filter((file) => inSecond(file) === second)
    .map(body)
    .join('\n')}\n}`;
const exported = new Map(importsOf(entry));
const reexports = [...read(entry).matchAll(/return (\w+)\.(\w+);/g)];
const getters = reexports.map(([, variable, name]) => `lazily('${name}', ${from(dist, exported.get(variable))});`);
const names = reexports.map(([, , name]) => name);

const first = `'use strict';
const bodies = ${bodies(false)};
const loaded = {};
function linked(name) {
  if (!bodies[name]) {
    Object.assign(bodies, require('./tables.js')(linked));
    // All in the order of index.ts, as the kinds of index register themselves.
    [${[...exported.values()].filter(inSecond).map((file) => from(dist, file))}].forEach(linked);
  }
  if (!loaded[name]) bodies[name]((loaded[name] = {}));
  return loaded[name];
}
function lazily(name, module) {
  Object.defineProperty(exports, name, { enumerable: true, get: () => linked(module)[name] });
}
Object.defineProperty(exports, '__esModule', { value: true });
Object.defineProperty(exports, ${LINKED}, { value: linked });
${getters.join('\n')}
linked('./runtime/settings.js');
0 && (module.exports = { ${names} });
`;

fs.writeFileSync(path.join(dist, 'tables.js'), `'use strict';\nmodule.exports = (linked) => (${bodies(true)});\n`);
fs.writeFileSync(entry, first);
for (const file of core) {
  fs.writeFileSync(
    file,
    `module.exports = require(${from(path.dirname(file), entry)})[${LINKED}](${from(dist, file)});\n`,
  );
}
