import js from '@eslint/js';
import { createTypeScriptImportResolver } from 'eslint-import-resolver-typescript';
import { importX } from 'eslint-plugin-import-x';
import { defineConfig } from 'eslint/config';
import globals from 'globals';
import ts from 'typescript-eslint';

/** Each layer may import only those before it. */
const LAYERS = ['core', 'plugins', 'modules', 'cli'];
const zones = LAYERS.slice(0, -1).map((layer, index) => ({
  target: `./src/${layer}`,
  from: './src',
  except: LAYERS.slice(0, index + 1).map((allowed) => `./${allowed}`),
  message: `Imports go one way: ${LAYERS.join(' <- ')}.`,
}));

const NEST = { group: ['@nestjs/*', 'express', 'rxjs'], message: 'Nest belongs in src/modules.' };
const IO = {
  regex: '^(node:)?(fs|https?|http2|tls|dns|child_process|cluster|worker_threads)(/|$)',
  message: 'The core does no I/O.',
};

export default defineConfig(
  { ignores: ['dist'] },
  js.configs.recommended,
  { languageOptions: { globals: globals.node }, rules: { eqeqeq: ['error', 'always', { null: 'ignore' }] } },
  { files: ['src/**/assets/*.js'], languageOptions: { globals: globals.browser } },
  { files: ['examples/**/*.ts'], extends: [ts.configs.recommended] },
  {
    files: ['src/**/*.ts'],
    extends: [ts.configs.recommendedTypeChecked],
    languageOptions: { parserOptions: { projectService: true } },
    rules: { '@typescript-eslint/no-unused-vars': ['error', { argsIgnorePattern: '^_', ignoreRestSiblings: true }] },
  },
  {
    files: ['src/**/*.ts'],
    plugins: { 'import-x': importX },
    settings: {
      'import-x/extensions': ['.ts'],
      'import-x/parsers': { '@typescript-eslint/parser': ['.ts'] },
      'import-x/resolver-next': [createTypeScriptImportResolver()],
    },
    rules: {
      'import-x/no-restricted-paths': ['error', { zones }],
      'import-x/no-cycle': ['error', { ignoreExternal: true }],
    },
  },
  { files: ['src/plugins/**/*.ts'], rules: { 'no-restricted-imports': ['error', { patterns: [NEST] }] } },
  { files: ['src/core/**/*.ts'], rules: { 'no-restricted-imports': ['error', { patterns: [NEST, IO] }] } },
);
