import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { Ajv } from 'ajv';
import { parse } from 'yaml';
import { launch, ROOT } from '../support/gateway.js';

const read = (path) => parse(readFileSync(join(ROOT, path), 'utf8'), { merge: true });
const checkerOf = (name) =>
  new Ajv({ allowUnionTypes: true, allowMatchingProperties: true }).compile(read(`schemas/${name}.schema.json`));

test('the schemas and the key reference are current', async (t) => {
  const { exited, output } = launch(t, process.execPath, [join(ROOT, 'scripts/generate-reference.js'), '--check']);
  assert.equal(await exited, 0, output());
});

test("the configuration's schema takes the shipped file and refuses mistakes", () => {
  const check = checkerOf('application');
  const good = [
    read('config/application.yml'),
    { server: { port: '${PORT:1}' }, shenyu: { cross: null, 'switch-config': {} }, spring: {} },
  ];
  for (const value of good) assert.ok(check(value), JSON.stringify(check.errors));
  for (const shenyu of [
    { cros: {} },
    { cross: { enabled: 'maybe' } },
    { httpclient: { strategy: 'nety' } },
    { file: { maxSize: -1 } },
  ]) {
    assert.ok(!check({ shenyu }), JSON.stringify(shenyu));
  }
});

test("the routes file's schema takes both forms and refuses mistakes", () => {
  const check = checkerOf('routes');
  for (const path of ['config/routes.yml', 'test/fixtures/routes-v1.yml'])
    assert.ok(check(read(path)), JSON.stringify(check.errors));
  for (const route of [{}, { path: '/a', upstream: 'x' }, { path: '/a', upstreams: [{ url: 'x', weight: -1 }] }]) {
    assert.ok(!check({ routes: [route] }), JSON.stringify(route));
  }
});
