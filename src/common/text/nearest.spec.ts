import { nearest } from './nearest.js';

describe('nearest', () => {
  it.each([
    ['metods', 'methods'],
    ['UP_STREAM', 'upstreams'],
    ['ptah', 'path'],
    ['port', undefined],
    ['timeout', undefined],
  ])('%s suggests %s', (written, meant) => {
    expect(nearest(written, ['path', 'host', 'methods', 'upstreams'])).toBe(meant);
  });
});
