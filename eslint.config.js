import js from '@eslint/js';
import { createTypeScriptImportResolver } from 'eslint-import-resolver-typescript';
import { importX } from 'eslint-plugin-import-x';
import jest from 'eslint-plugin-jest';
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

const SPECS = ['**/*.spec.ts', '**/*-spec.ts'];

export default defineConfig(
  { ignores: ['dist', 'coverage'] },
  js.configs.recommended,
  { languageOptions: { globals: globals.node }, rules: { eqeqeq: ['error', 'always', { null: 'ignore' }] } },
  { files: ['src/**/assets/*.js'], languageOptions: { globals: globals.browser } },
  { files: ['examples/**/*.ts', ...SPECS], extends: [ts.configs.recommended] },
  {
    files: [...SPECS, 'test/**/*.js'],
    extends: [jest.configs['flat/recommended']],
    rules: {
      // The second argument is jest-expect-message's.
      'jest/valid-expect': ['error', { maxArgs: 2 }],
      // Helpers hold many of the assertions, and the tests of a table differ by case.
      'jest/expect-expect': 'off',
      'jest/no-conditional-expect': 'off',
      'jest/no-standalone-expect': 'off',
      'jest/valid-title': ['error', { ignoreTypeOfTestName: true, ignoreTypeOfDescribeName: true }],
    },
  },
  { files: ['test/**/*.js'], rules: { 'jest/no-export': 'off' } },
  {
    files: ['src/**/*.ts'],
    ignores: SPECS,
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
