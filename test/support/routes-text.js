// Routes files as text, for the specs of their compiler.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { compileRoutes } from '#src/modules/routes-file/compile-routes.js';
import { ROOT } from './gateway.js';

const read = (path) => readFileSync(join(ROOT, path), 'utf8');

/** A file of version 1, and the records that it must always compile to. */
export const V1 = read('test/fixtures/routes-v1.yml');
export const V1_RECORDS = JSON.parse(read('test/fixtures/routes-v1.records.json'));
export const EXAMPLES = [...read('docs/routes.md').matchAll(/```yaml\n(.*?)```/gs)].map(([, text]) => text);
export const UP = 'upstreams: 127.0.0.1:1';

const ENV = { JWT_SECRET: 's'.repeat(32), MOBILE_SECRET: 'm' };

export const compile = (text, env = ENV) => compileRoutes('f', text, env);
export const routes = (...lines) => `routes:\n${lines.map((line) => `  - { ${line} }\n`).join('')}`;
export const selectors = (...lines) => routes(...lines).replace('routes', 'selectors');
