import assert from 'node:assert/strict';
import { join } from 'node:path';
import { test } from 'node:test';
import { compileFolder } from '#dist/modules/ext-plugin/compile-folder.js';
import { tempFolder } from '../support/gateway.js';
import { until } from '../support/net.js';

test('a scan compiles extPlugin.threads files at once', async (t) => {
  const names = ['a.js', 'b.js', 'c.js', 'd.js', 'e.js', 'f.js'];
  const folder = tempFolder(t, Object.fromEntries(names.map((name) => [name, ''])));
  for (const threads of [1, 3]) {
    let [running, most] = [0, 0];
    const bundle = async () => {
      most = Math.max(most, ++running);
      await until(() => assert.ok(most >= threads));
      await new Promise((resolve) => setTimeout(resolve, 5));
      return { running: running-- };
    };
    assert.deepEqual([...(await compileFolder(folder, threads, { bundle, rest() {} })).keys()], names);
    assert.equal(most, threads);
  }
});

test('a missing folder has no extensions', async (t) => {
  assert.equal((await compileFolder(join(tempFolder(t), 'absent'), 1)).size, 0);
});
