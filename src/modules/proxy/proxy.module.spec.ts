import { bootModule } from '#test/support/nest.js';
import { ENABLED_MIDDLEWARE } from './middleware.js';
import { ProxyModule } from './proxy.module.js';

const chainOf = ({ app }) => app.get(ENABLED_MIDDLEWARE).map((middleware) => middleware.constructor.name);

describe('ProxyModule', () => {
  it('leaves middleware that is off out of the chain', async () => {
    expect(chainOf(await bootModule(ProxyModule))).toStrictEqual(['PluginChainMiddleware']);
  });

  it("runs the filters in ShenYu's order, and the plugins last", async () => {
    const groups = ['local', 'cross', 'health', 'file', 'exclude', 'fallback'].map((name) => `shenyu.${name}`);
    const settings = Object.fromEntries([...groups, 'server.compression'].map((group) => [group, { enabled: true }]));

    expect(chainOf(await bootModule(ProxyModule, settings))).toStrictEqual([
      'OwnPathsMiddleware',
      'CrossMiddleware',
      'HealthMiddleware',
      'FileSizeMiddleware',
      'ExcludeMiddleware',
      'FallbackMiddleware',
      'CompressionMiddleware',
      'PluginChainMiddleware',
    ]);
  });
});
