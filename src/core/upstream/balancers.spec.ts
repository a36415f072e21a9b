import { effectiveWeight } from './balancers.js';
import { EndpointRegistry } from './endpoint-registry.js';
import { BALANCER_NAMES } from './upstream.js';

function groupOf(...weights) {
  const group = new EndpointRegistry().group(
    weights.map((weight, n) => ({ protocol: 'http://', url: 'abc'[n], weight })),
  );
  const picks = (name, count, peer = '10.0.0.1', among = group.live()) =>
    Array.from({ length: count }, () => group.pick(name, among, peer).url).join('');
  return { group, picks, endpoints: group.all.map(({ endpoint }) => endpoint) };
}

describe('balancers', () => {
  it('roundRobin is smooth, and takes turns when no upstream has a weight', () => {
    expect(groupOf(5, 1, 1).picks('roundRobin', 7)).toBe('aabacaa');
    expect(groupOf(0, 0).picks('roundRobin', 4)).toBe('abab');
  });

  it('random follows the weights', () => {
    let draw = 0;
    jest.spyOn(Math, 'random').mockImplementation(() => draw++ / 4);
    expect(groupOf(3, 0, 1).picks('random', 4)).toBe('aaac');
  });

  describe.each(BALANCER_NAMES)('%s', (name) => {
    const pickedAmong = (...weights) => {
      const { picks } = groupOf(...weights);
      return [...new Set(Array.from({ length: 200 }, (_, n) => picks(name, 1, `10.0.0.${n}`)))].sort().join('');
    };

    it('gives an upstream of weight 0 nothing, even when it is the idlest and the fastest', () => {
      const { picks, endpoints } = groupOf(1, 0, 1);
      for (const busy of [endpoints[0], endpoints[2]]) {
        busy.inFlight = 5;
        busy.recordResponse(400, 0);
      }
      expect(Array.from({ length: 200 }, (_, n) => picks(name, 1, `10.0.0.${n}`))).not.toContain('b');
    });

    it('uses every upstream when none has a weight', () => {
      expect(pickedAmong(0, 0, 0)).toBe('abc');
    });

    it('falls back on an upstream of weight 0 when the others are down', () => {
      const { picks, endpoints } = groupOf(1, 0);
      endpoints[0].healthy = false;
      expect(picks(name, 2)).toBe('bb');
    });
  });

  it('a warming upstream gains weight with age', () => {
    const weights = [1, 500, 999, 1000].map((now) =>
      effectiveWeight({ weight: 50, warmupMs: 1000, startedAt: 0 }, now),
    );
    expect(weights).toStrictEqual([1, 25, 49, 50]);
  });

  it('hash moves only the clients of an upstream that is gone', () => {
    const { group, picks } = groupOf(1, 1, 1);
    const peers = Array.from({ length: 60 }, (_, n) => `10.0.0.${n}`);
    const before = peers.map((peer) => picks('hash', 1, peer));
    const after = peers.map((peer) => picks('hash', 1, peer, group.all.slice(1)));
    expect(new Set(before).size).toBe(3);
    before.forEach((url, n) => (url === 'a' ? expect(after[n]).not.toBe('a') : expect(after[n]).toBe(url)));
  });

  it('leastActive, p2c and shortestResponse go by load and latency', () => {
    const {
      picks,
      endpoints: [a, b],
    } = groupOf(1, 1);
    a.inFlight = 3;
    expect(picks('leastActive', 3)).toBe('bbb');
    a.inFlight = 0;
    a.recordResponse(1, 0);
    b.recordResponse(400, 0);
    expect(picks('shortestResponse', 3)).toBe('aaa');
    expect(picks('p2c', 4)).toBe('baaa');
    a.recordResponse(900, 60_000);
    expect(picks('p2c', 2)).toBe('bb');
  });
});
