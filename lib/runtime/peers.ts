import { createRequire } from 'node:module';

/** Loads an optional peer dependency. The name is not a literal, so that a bundler leaves it alone. */
export function requirePeer<T>(name: string, install = name): T {
  const load = createRequire(__filename);
  try {
    load.resolve(name);
  } catch (cause) {
    throw new TypeError(`this needs the package ${name}; install it with "npm install ${install}"`, { cause });
  }
  return load(name) as T;
}
