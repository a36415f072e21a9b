import { join } from 'node:path';
import { compileFolder } from '#src/modules/ext-plugin/compile-folder.js';
import { tempFolder } from '../support/gateway.js';
import { until } from '../support/net.js';

test('a scan compiles extPlugin.threads files at once', async () => {
  const names = ['a.js', 'b.js', 'c.js', 'd.js', 'e.js', 'f.js'];
  const folder = tempFolder(Object.fromEntries(names.map((name) => [name, ''])));
  for (const threads of [1, 3]) {
    let [running, most] = [0, 0];
    const bundle = async () => {
      most = Math.max(most, ++running);
      await until(() => expect(most).toBeGreaterThanOrEqual(threads));
      await new Promise((resolve) => setTimeout(resolve, 5));
      return { running: running-- };
    };
    expect([...(await compileFolder(folder, threads, { bundle, rest() {} })).keys()]).toStrictEqual(names);
    expect(most).toBe(threads);
  }
});

test('a missing folder has no extensions', async () => {
  expect((await compileFolder(join(tempFolder(), 'absent'), 1)).size).toBe(0);
});
