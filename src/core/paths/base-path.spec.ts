import { BasePath } from './base-path.js';

describe('BasePath', () => {
  it.each([
    [undefined, ''],
    ['/', ''],
    [' gw/ ', '/gw'],
    ['/a/%62/', '/a/b'],
    ['/é', '/%C3%A9'],
  ])('reads the setting %p as %p', (setting, path) => {
    expect(new BasePath(setting).path).toBe(path);
  });

  it.each([
    ['/gw', true, '/'],
    ['/gw/', true, '/'],
    ['/gw/gw/a', true, '/gw/a'],
    ['/gwa', false, '/gwa'],
    ['/gw;v=1/a', false, '/gw;v=1/a'],
    ['/GW/a', false, '/GW/a'],
  ])('compares whole segments of %s', (path, isInside, stripped) => {
    const base = new BasePath('/gw');

    expect([base.contains(path), base.strip(path)]).toStrictEqual([isInside, stripped]);
  });
});
