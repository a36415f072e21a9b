import { bootModule } from '#test/support/nest.js';
import { CompressionMiddleware } from './compression.middleware.js';
import { CrossMiddleware } from './cross.middleware.js';
import { ExcludeMiddleware } from './exclude.middleware.js';
import { FallbackMiddleware } from './fallback.middleware.js';
import { FileSizeMiddleware } from './file-size.middleware.js';
import { FilterModule } from './filter.module.js';
import { HealthMiddleware } from './health.middleware.js';
import { OwnPathsMiddleware } from './own-paths.middleware.js';

describe('FilterModule', () => {
  it.each([
    [OwnPathsMiddleware, 'shenyu.local.enabled'],
    [CrossMiddleware, 'shenyu.cross.enabled'],
    [HealthMiddleware, 'shenyu.health.enabled'],
    [FileSizeMiddleware, 'shenyu.file.enabled'],
    [ExcludeMiddleware, 'shenyu.exclude.enabled'],
    [FallbackMiddleware, 'shenyu.fallback.enabled'],
    [CompressionMiddleware, 'server.compression.enabled'],
  ])('enables %p by %s', async (middleware, key) => {
    const [off, on] = [await bootModule(FilterModule), await bootModule(FilterModule, { [key]: true })];

    expect(off.app.get(middleware).enabled).toBe(false);
    expect(on.app.get(middleware).enabled).toBe(true);
  });

  it('gives each middleware the values of its group', async () => {
    const { app } = await bootModule(FilterModule, { 'shenyu.exclude': { enabled: true, paths: ['/private/**'] } });
    const exclude = app.get(ExcludeMiddleware);

    expect(exclude.use({ path: '/private/a' })).toStrictEqual({ status: 200 });
    expect(exclude.use({ path: '/public/a' })).toBeUndefined();
  });
});
