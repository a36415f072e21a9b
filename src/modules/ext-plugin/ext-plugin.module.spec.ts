import { writeFiles } from '#test/support/gateway.js';
import { bootModule } from '#test/support/nest.js';
import { until } from '#test/support/net.js';
import { PluginRegistry } from '../routing/index.js';
import { ExtPluginModule } from './ext-plugin.module.js';

const extension = (name) => ({
  [`plugins/${name}.js`]: `export default { name: '${name}', order: 1, onRequest() {} };`,
});

describe('ExtPluginModule', () => {
  it('loads its folder at start-up, and finds a new file in a named job', async () => {
    const settings = { 'shenyu.extPlugin': { path: 'plugins', scheduleDelay: 0, scheduleTime: 1 } };
    const { app, dir, status } = await bootModule(ExtPluginModule, settings, { files: extension('first') });
    const registry = app.get(PluginRegistry);
    expect(registry.has('first')).toBe(true);

    writeFiles(dir, extension('second'));

    await until(() => expect(registry.has('second')).toBe(true));
    const job = expect.objectContaining({ name: 'extension-scan', periodMs: 1000, lastRunAt: expect.any(Number) });
    await until(async () => expect((await status()).jobs).toContainEqual(job));
  });
});
