import { EndpointRegistry } from '../../core/upstream/endpoint-registry.js';
import { hasLiveUpstream, healthOf } from './upstream-health.js';

const groupOf = (specs) =>
  new EndpointRegistry().group(
    specs.map((spec, index) => ({ protocol: 'http://', url: `u${index}:80`, weight: 1, ...spec })),
  );

describe('the health of a route', () => {
  it.each([
    [[{}, { weight: 0 }], ['up', 'drained'], true],
    [[{ weight: 0 }, { weight: 0 }], ['up', 'up'], true],
    [[{}, { gray: true }], ['standby', 'up'], true],
    [[{}, { gray: true, on: false }], ['up', 'off'], true],
    [[{}, { gray: true, weight: 0 }], ['up', 'drained'], true],
    [[{ on: false }], ['off'], false],
  ])('with the upstreams %j is %j', (specs, states, isLive) => {
    const group = groupOf(specs);

    expect(healthOf(group, new Map()).map(({ state }) => state)).toStrictEqual(states);
    expect(hasLiveUpstream(group, new Map())).toBe(isLive);
  });
});
