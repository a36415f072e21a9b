import { readdirSync } from 'node:fs';
import js from '@eslint/js';
import { createTypeScriptImportResolver } from 'eslint-import-resolver-typescript';
import { importX } from 'eslint-plugin-import-x';
import jest from 'eslint-plugin-jest';
import { defineConfig } from 'eslint/config';
import globals from 'globals';
import ts from 'typescript-eslint';

/** Each layer may import only those before it. */
const LAYERS = ['core', 'common', 'plugins', 'modules', 'cli'];

/** Each module may import only the `index.ts` of those before it, so there can be no cycle between modules. */
const MODULES = [
  'config',
  'runtime',
  'cache',
  'task-pool',
  'routing',
  'routes-file',
  'http-client',
  'upstream-check',
  'sync',
  'register',
  'health',
  'local',
  'filter',
  'proxy',
  'netty',
  'alert',
  'ext-plugin',
  'metrics',
  'management',
];

const unlisted = readdirSync(new URL('src/modules', import.meta.url)).filter((name) => !MODULES.includes(name));
if (unlisted.length > 0) throw new Error(`Give ${unlisted.join(', ')} a place in MODULES, in eslint.config.js`);

const indexesOf = (modules) => modules.map((name) => `./${name}/index.ts`);

const zones = [
  ...LAYERS.slice(0, -1).map((layer, index) => ({
    target: `./src/${layer}`,
    from: './src',
    except: LAYERS.slice(0, index + 1).map((allowed) => `./${allowed}`),
    message: `Imports go one way: ${LAYERS.join(' <- ')}.`,
  })),
  ...MODULES.map((name, index) => ({
    target: `./src/modules/${name}`,
    from: './src/modules',
    except: [`./${name}`, ...indexesOf(MODULES.slice(0, index))],
    message: 'A module may import only the index.ts of a module before it in MODULES, in eslint.config.js.',
  })),
  {
    target: ['./src/cli', './src/*.ts'],
    from: './src/modules',
    except: indexesOf(MODULES),
    message: "Import the module's index.ts.",
  },
];

const NEST = { group: ['@nestjs/*', 'rxjs'], message: 'Nest belongs in src/modules.' };
const EXPRESS = { group: ['express'], message: 'Proxied traffic never enters Express.' };
const IO = {
  regex: '^(node:)?(fs|https?|http2|tls|dns|child_process|cluster|worker_threads)(/|$)',
  message: 'The core does no I/O.',
};

const SERVER_TYPES = {
  regex: '^(node:)?http2?$',
  importNamePattern: 'IncomingMessage|Server',
  message: "The client's side of a request is a Downstream.",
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
      'import-x/no-restricted-paths': ['error', { zones, basePath: import.meta.dirname }],
      'import-x/no-cycle': ['error', { ignoreExternal: true }],
    },
  },
  { files: ['src/common/**/*.ts'], rules: { 'no-restricted-imports': ['error', { patterns: [NEST] }] } },
  {
    files: ['src/plugins/**/*.ts'],
    rules: { 'no-restricted-imports': ['error', { patterns: [NEST, EXPRESS, SERVER_TYPES] }] },
  },
  {
    files: ['src/modules/{proxy,filter,routing}/**/*.ts'],
    ignores: ['src/modules/proxy/own-endpoints/**'],
    rules: { 'no-restricted-imports': ['error', { patterns: [SERVER_TYPES] }] },
  },
  { files: ['src/core/**/*.ts'], rules: { 'no-restricted-imports': ['error', { patterns: [NEST, EXPRESS, IO] }] } },
);
