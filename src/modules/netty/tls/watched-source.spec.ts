import { join } from 'node:path';
import { tempFolder, writeFiles } from '#test/support/gateway.js';
import { WatchedSource } from './watched-source.js';

describe('WatchedSource', () => {
  async function watchPair() {
    const dir = tempFolder({ a: '1', b: '1' });
    const paths = [join(dir, 'a'), join(dir, 'b')];
    const load = jest.fn((read) => paths.map(read).join('+'));
    const watched = await WatchedSource.open({ paths, load });
    function lookAfter(files) {
      writeFiles(dir, files);
      return watched.look({ atOnce: false });
    }
    return { watched, load, lookAfter };
  }

  it('parses nothing while the content is the same', async () => {
    const { load, lookAfter } = await watchPair();

    for (const files of [{}, { a: '1' }, {}]) expect(await lookAfter(files)).toBe('unchanged');

    expect(load).toHaveBeenCalledTimes(1);
  });

  it('waits for files that are written one after the other', async () => {
    const { watched, load, lookAfter } = await watchPair();

    expect(await lookAfter({ a: '2' })).toBe('unchanged');
    expect(await lookAfter({ b: '2' })).toBe('unchanged');
    expect(await lookAfter({})).toBe('taken');

    expect(watched.value).toBe('2+2');
    expect(load).toHaveBeenCalledTimes(2);
  });
});
