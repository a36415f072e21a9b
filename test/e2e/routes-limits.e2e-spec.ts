// A routes file past a limit. Each is read with a heap far smaller than parsing all of it would take.
import { renameSync } from 'node:fs';
import { join } from 'node:path';
import { runCommand, startGateway, tempFolder, writeFiles } from '../support/gateway.js';
import { importBuilt } from '../support/import-built.js';
import { startUpstream, until } from '../support/net.js';

const HEAP_MIB = 256;
const TOO_MANY = /more than 2000000 values/;
const TOO_DEEP = /nested more than 64 levels deep/;

const manyValues = () => `routes: []\nanchors: [${'1,'.repeat(15e6)}1]`;
const manyKeys = Array.from({ length: 1000 }, (_, index) => `k${index}: 1`).join();

async function faultsOf(text, { heapMiB = HEAP_MIB, env = {} } = {}) {
  const { readRoutes } = await importBuilt('modules/routes-file/read-routes.js');
  const file = join(tempFolder({ 'r.yml': text }), 'r.yml');
  return readRoutes(file, env, heapMiB).then(
    () => [],
    (error) => [...error.faults],
  );
}

describe('a routes file past a limit', () => {
  it.each([
    ['values in JSON', () => `{"routes":[],"anchors":[${'[],'.repeat(10e6)}1]}`, TOO_MANY],
    ['levels', () => '['.repeat(1e6) + ']'.repeat(1e6), TOO_DEEP],
    ['merged keys', () => `anchors:\n- &a {${manyKeys}}\n${'- <<: *a\n'.repeat(12_000)}`, TOO_MANY],
    ['aliased text', () => `anchors: [&a ${'x'.repeat(1e5)}${', *a'.repeat(1000)}]`, /more than 64000000 characters/],
  ])('of %s is refused by name', async (_limit, text, pattern) => {
    expect(await faultsOf(text())).toStrictEqual([expect.stringMatching(pattern)]);
  });

  it('of text from variables is refused by name', async () => {
    const faults = await faultsOf(`anchors: "${'${A}'.repeat(1e4)}"`, { env: { A: 'x'.repeat(1e5) } });

    expect(faults).toStrictEqual([expect.stringMatching(/takes more than 64000000 characters from environment/)]);
  });

  it('of faults names the first hundred', async () => {
    expect(await faultsOf('routes: []\n'.repeat(1000))).toHaveLength(100);
  });

  it('of memory is refused, although one allocation passes the cap by far', async () => {
    const faults = await faultsOf(`${'\n'.repeat(30e6)}routes: []`, { heapMiB: 96 });

    expect(faults).toStrictEqual([expect.stringMatching(/r\.yml: compiling it takes more than 96 MiB of memory/)]);
  });

  it('is refused by validate', async () => {
    const cwd = tempFolder({ 'a.yml': { 'yugate.routes.file': 'r.yml' }, 'r.yml': manyValues() });
    const env = { NODE_OPTIONS: `--max-old-space-size=${HEAP_MIB}` };

    const result = await runCommand(['validate', '--config', 'a.yml'], { cwd, env });

    expect(result).toStrictEqual({ code: 1, output: expect.stringMatching(TOO_MANY) });
  });

  it('leaves a running gateway its routes, which came from a file with an alias', async () => {
    const { url } = await startUpstream();
    const gateway = await startGateway({ routes: `anchors: [&up "${url}"]\nroutes: [{ path: /a, upstreams: *up }]` });

    writeFiles(gateway.dir, { next: manyValues() });
    renameSync(join(gateway.dir, 'next'), join(gateway.dir, 'routes.yml'));

    await until(() => expect(gateway.output()).toMatch(TOO_MANY), 60_000);
    await gateway.http.get('/a').expect(200, 'A');
  });
});
