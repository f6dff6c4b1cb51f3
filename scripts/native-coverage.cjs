// Sums up gcov's JSON from standard input. A header's line counts as reached if any file that includes it got there.
'use strict';
const path = require('node:path');
const readline = require('node:readline');

const native = path.join(__dirname, '..', 'native');

function print(name, lines) {
  const reached = lines.filter(Boolean).length;
  console.log(`${name.padEnd(56)}${((100 * reached) / lines.length).toFixed(1).padStart(6)}% of ${lines.length} lines`);
}

async function main() {
  const files = new Map();
  for await (const report of readline.createInterface({ input: process.stdin })) {
    for (const { file, lines } of JSON.parse(report).files.filter((one) => one.file.startsWith(native))) {
      for (const { line_number: line, count } of lines) {
        if (!files.has(file)) files.set(file, []);
        files.get(file)[line] ||= count !== 0;
      }
    }
  }
  for (const file of [...files.keys()].sort()) print(path.relative(native, file), Object.values(files.get(file)));
  print('All of native/', [...files.values()].flat());
}

main();
