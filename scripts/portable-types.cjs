// Lets a project compile against the package without @types/node or the DOM's types: see typings/globals.d.ts.
'use strict';

const GLOBALS = ['AbortSignal', 'Blob', 'Buffer', 'ReadableStream', 'URL', 'Writable', 'WritableStream'];

/** The declarations of the module of that name, such as formats/options, with those globals imported. */
function portableTypes(name, declarations) {
  const text = declarations
    .replace(/^import (?:type )?\{ (?:type )?Writable \} from 'node:stream';\n/m, '')
    .replaceAll('NodeJS.WritableStream', 'Writable');
  const code = text.replace(/\/\*[^]*?\*\//g, '');
  const mentions = (global, before) => new RegExp(`${before}(?<![\\w.'"])${global}\\b`, 'm').test(code);
  const used = GLOBALS.filter((global) => mentions(global, '') && !mentions(global, '^import .*'));
  if (used.length === 0) return text;
  return `import type { ${used.join(', ')} } from '${'../'.repeat(name.split('/').length)}typings/globals';\n${text}`;
}

module.exports = { portableTypes };
