import { join } from 'node:path';
import { tempFolder } from '#test/support/gateway.js';
import { until } from '#test/support/net.js';
import { compileFolder } from './compile-folder.js';

describe('compileFolder', () => {
  it.each([1, 3])('a scan compiles extPlugin.threads files at once: %d', async (threads) => {
    const names = ['a.js', 'b.js', 'c.js', 'd.js', 'e.js', 'f.js'];
    const folder = tempFolder(Object.fromEntries(names.map((name) => [name, ''])));

    let [running, most] = [0, 0];
    const bundle = async () => {
      most = Math.max(most, ++running);
      await until(() => expect(most).toBeGreaterThanOrEqual(threads));
      await new Promise((resolve) => setTimeout(resolve, 5));
      return { running: running-- };
    };
    expect([...(await compileFolder(folder, threads, { bundle, rest() {} })).keys()]).toStrictEqual(names);
    expect(most).toBe(threads);
  });

  it('what the end of the compiler cut short is compiled again, and a bad file is not', async () => {
    const bundle = jest
      .fn()
      .mockRejectedValueOnce(new Error('The service was stopped'))
      .mockRejectedValueOnce(new Error('b.js:1: Unexpected "}"'))
      .mockResolvedValue({ id: 'a' });

    const results = await compileFolder(tempFolder({ 'a.js': '', 'b.js': '' }), 1, { bundle, rest() {} });

    expect(Object.fromEntries(results)).toStrictEqual({ 'a.js': { id: 'a' }, 'b.js': 'b.js:1: Unexpected "}"' });
  });

  it('a missing folder has no extensions', async () => {
    expect((await compileFolder(join(tempFolder(), 'absent'), 1)).size).toBe(0);
  });
});
