import { EndpointRegistry } from './endpoint-registry.js';

const EJECTED = { ejectedUntil: Infinity };
const DOWN = { healthy: false };

/** Each upstream is given by its name, the fields of its spec, and `state` for those of its endpoint. */
function groupOf(upstreams) {
  const registry = new EndpointRegistry();
  const specs = Object.entries(upstreams).map(([url, spec]) => ({ protocol: 'http://', url, weight: 1, ...spec }));
  const group = registry.group(specs);
  group.all.forEach(({ url, endpoint }) => Object.assign(endpoint, upstreams[url].state));
  return { registry, live: (isAllowed) => group.live(isAllowed).map(({ url }) => url) };
}

describe('a group with a gray upstream', () => {
  it.each([
    ['can take traffic', {}, {}, 'gray'],
    ['is switched off', { on: false }, {}, 'stable'],
    ['is down', { state: DOWN }, {}, 'stable'],
    ['is ejected', { state: EJECTED }, {}, 'stable'],
    ['has weight 0', { weight: 0 }, {}, 'stable'],
    ['has weight 0, as the other has', { weight: 0 }, { weight: 0 }, 'gray'],
    ['has weight 0, while the other is down', { weight: 0 }, { state: DOWN }, 'gray'],
    ['is ejected, while the other is down', { state: EJECTED }, { state: DOWN }, 'gray'],
  ])('that %s', (_, gray, stable, expected) => {
    expect(groupOf({ stable, gray: { gray: true, ...gray } }).live()).toStrictEqual([expected]);
  });

  it('offers a retry the other gray upstreams first', () => {
    const { live } = groupOf({ stable: {}, gray1: { gray: true }, gray2: { gray: true } });
    expect(live(({ url }) => url !== 'gray1')).toStrictEqual(['gray2']);
    expect(live(({ gray }) => !gray)).toStrictEqual(['stable']);
  });
});
