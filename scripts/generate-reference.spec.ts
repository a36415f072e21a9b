import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { Ajv } from 'ajv';
import { parse } from 'yaml';
import { launch, ROOT } from '#test/support/gateway.js';

const read = (path) => parse(readFileSync(join(ROOT, path), 'utf8'), { merge: true });
const checkerOf = (name) =>
  new Ajv({ allowUnionTypes: true, allowMatchingProperties: true }).compile(read(`schemas/${name}.schema.json`));

describe('generate-reference', () => {
  it('the schemas and the key reference are current', async () => {
    const { exited, output } = launch(process.execPath, [join(ROOT, 'scripts/generate-reference.js'), '--check']);
    expect(await exited, output()).toBe(0);
  });

  it("the configuration's schema takes the shipped file and refuses mistakes", () => {
    const check = checkerOf('application');
    const good = [
      read('config/application.yml'),
      { server: { port: '${PORT:1}' }, shenyu: { cross: null, 'switch-config': {} }, spring: {} },
    ];
    for (const value of good) expect(check(value), JSON.stringify(check.errors)).toBeTruthy();
    for (const shenyu of [
      { cros: {} },
      { cross: { enabled: 'maybe' } },
      { httpclient: { strategy: 'nety' } },
      { file: { maxSize: -1 } },
    ]) {
      expect(check({ shenyu }), JSON.stringify(shenyu)).toBeFalsy();
    }
  });

  it("the routes file's schema takes both forms and refuses mistakes", () => {
    const check = checkerOf('routes');
    for (const path of ['config/routes.yml', 'test/fixtures/routes-v1.yml'])
      expect(check(read(path)), JSON.stringify(check.errors)).toBeTruthy();
    for (const route of [{}, { path: '/a', upstream: 'x' }, { path: '/a', upstreams: [{ url: 'x', weight: -1 }] }]) {
      expect(check({ routes: [route] }), JSON.stringify(route)).toBeFalsy();
    }
  });
});
