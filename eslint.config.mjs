import js from '@eslint/js';
import { defineConfig } from 'eslint/config';
import globals from 'globals';
import typescript from 'typescript-eslint';
import imports from './scripts/lint-imports.cjs';

const unused = ['error', { argsIgnorePattern: '^_', varsIgnorePattern: '^_', ignoreRestSiblings: true }];

export default defineConfig(
  { ignores: ['build', 'build-cmake', 'build-ts', 'coverage', 'deps', 'dist'] },
  js.configs.recommended,
  {
    languageOptions: { globals: globals.node },
    rules: { eqeqeq: ['error', 'always', { null: 'ignore' }], 'no-unused-vars': unused },
  },
  { files: ['test/**'], languageOptions: { globals: globals.jest } },
  {
    files: ['lib/**/*.ts'],
    plugins: { local: { rules: { layers: imports.rule } } },
    rules: { 'local/layers': 'error' },
  },
  {
    files: ['**/*.ts'],
    extends: [typescript.configs.recommendedTypeChecked],
    languageOptions: { parserOptions: { projectService: true } },
    rules: {
      '@typescript-eslint/explicit-module-boundary-types': 'error',
      '@typescript-eslint/no-unused-vars': unused,
      // Modules that load on first use keep a cold start short.
      '@typescript-eslint/no-require-imports': 'off',
    },
  },
);
