// Imports point one way and form no circle, in lib/ and in native/. Imports of types and late requires count too.
// Run as a script it checks both; eslint.config.mjs also applies it to each TypeScript file.
'use strict';
const fs = require('node:fs');
const path = require('node:path');
const { preProcessFile } = require('typescript');

const root = path.join(__dirname, '..');

/** A file may import from its own layer and from earlier ones. It belongs to the longest prefix that it matches. */
const LAYERS = {
  lib: [
    '',
    'runtime/',
    'column/',
    'time/',
    'ops/',
    'indexes/',
    'async/',
    'table/',
    'storage/',
    'formats/',
    'jobs/',
    'changes/',
    'bigquery/',
    'distributed/',
    'compat/',
    'index.ts',
    'async/worker.ts',
    'cli/',
  ],
  native: ['platform/', 'value/', 'spelling/', 'column/', 'hash/', 'keys/', 'join/', 'formats/', 'binding/'],
};

function layerOf(tree, file) {
  const fits = LAYERS[tree].filter((prefix) => (prefix ? file.startsWith(prefix) : !file.includes('/')));
  return LAYERS[tree].indexOf(fits.sort((a, b) => b.length - a.length)[0]);
}

/** Each import's position in the text, and the files that it could mean. */
const IMPORTS = {
  lib: (file, text) =>
    preProcessFile(text, true, true)
      .importedFiles.filter(({ fileName }) => fileName.startsWith('.'))
      .map(({ fileName, pos }) => [
        pos,
        ['.ts', '/index.ts'].map((end) => path.posix.join(file, '..', fileName + end)),
      ]),
  native: (file, text) =>
    [...text.matchAll(/^#include "(.*)"/gm)].map(({ index, 1: name }) => [
      index,
      [name, path.posix.join(file, '..', name)],
    ]),
};

/** The shortest chain of imports between two files, if there is one. */
function chain(graph, from, to) {
  const chains = new Map([[from, [from]]]);
  for (const [file, sofar] of chains) {
    if (file === to) return sofar;
    for (const { target } of graph.get(file)) if (!chains.has(target)) chains.set(target, [...sofar, target]);
  }
  return undefined;
}

function readTree(tree) {
  const files = fs.readdirSync(path.join(root, tree), { recursive: true }).filter((file) => /\.(ts|cc|h)$/.test(file));
  return new Map(
    files.map((file) => [file.replaceAll(path.sep, '/'), fs.readFileSync(path.join(root, tree, file), 'utf8')]),
  );
}

function problemsIn(tree, texts = readTree(tree)) {
  const lineAt = (file, at) => texts.get(file).slice(0, at).split('\n').length;
  const importsOf = (file) =>
    IMPORTS[tree](file, texts.get(file))
      .map(([at, names]) => ({ line: lineAt(file, at), target: names.find((name) => texts.has(name)) }))
      .filter(({ target }) => target);
  const graph = new Map([...texts.keys()].map((file) => [file, importsOf(file)]));

  const problems = [];
  for (const [file, imports] of graph) {
    const report = (line, message) => problems.push({ file: `${tree}/${file}`, line, message });
    const layer = layerOf(tree, file);
    if (layer < 0) report(1, 'its folder has no place in the layers of scripts/lint-imports.cjs');
    const napi = file.startsWith('binding/') ? -1 : texts.get(file).search(/^#include <(napi|node_api)\.h>/m);
    if (napi >= 0) report(lineAt(file, napi), 'only binding/ may know Node');
    for (const { line, target } of layer < 0 ? [] : imports) {
      const back = chain(graph, target, file);
      if (layerOf(tree, target) > layer) report(line, `imports ${target}, which is in a later layer`);
      // A circle through other layers is blamed on the import that points the wrong way.
      else if (back?.every((one) => layerOf(tree, one) === layer))
        report(line, `closes a circle: ${[file, ...back].join(' > ')}`);
    }
  }
  return problems;
}

let known = {};
const rule = {
  create: (context) => ({
    Program() {
      // One reading serves a run of eslint, but not an editor that stays open.
      if (!(Date.now() - known.at < 5000)) known = { problems: problemsIn('lib'), at: Date.now() };
      for (const { file, line, message } of known.problems) {
        if (path.join(root, file) === context.filename) context.report({ loc: { line, column: 0 }, message });
      }
    },
  }),
};

module.exports = { problemsIn, rule };

if (require.main === module) {
  for (const { file, line, message } of Object.keys(LAYERS).flatMap((tree) => problemsIn(tree))) {
    console.error(`${file}:${line}: ${message}`);
    process.exitCode = 1;
  }
}
