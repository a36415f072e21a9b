import { effectiveWeight } from '#src/core/upstream/balancers.js';
import { EndpointRegistry } from '#src/core/upstream/endpoint-registry.js';
import { isoDuration } from '#src/core/upstream/retry-plan.js';
import { specFromDiscovery } from '#src/core/upstream/upstream-specs.js';

function groupOf(...weights) {
  const group = new EndpointRegistry().group(
    weights.map((weight, n) => ({ protocol: 'http://', url: 'abc'[n], weight })),
  );
  const picks = (name, count, peer = '10.0.0.1', among = group.live()) =>
    Array.from({ length: count }, () => group.pick(name, among, peer).url).join('');
  return { group, picks, endpoints: group.all.map(({ endpoint }) => endpoint) };
}

test('roundRobin is smooth, and takes turns when no upstream has a weight', () => {
  expect(groupOf(5, 1, 1).picks('roundRobin', 7)).toBe('aabacaa');
  expect(groupOf(0, 0).picks('roundRobin', 4)).toBe('abab');
});

test('random follows the weights', () => {
  let draw = 0;
  t.mock.method(Math, 'random', () => draw++ / 4);
  expect(groupOf(3, 0, 1).picks('random', 4)).toBe('aaac');
});

test('a warming upstream gains weight with age', () => {
  const weights = [1, 500, 999, 1000].map((now) => effectiveWeight({ weight: 50, warmupMs: 1000, startedAt: 0 }, now));
  expect(weights).toStrictEqual([1, 25, 49, 50]);
});

test("a warm-up starts at any of admin's dates, unless that is unreadable or still to come", () => {
  const startOf = (dateCreated) =>
    specFromDiscovery({ protocol: '', url: 'h', props: '', dateCreated }, 'http://').startedAt;
  const local = new Date(2025, 2, 9, 14, 5).getTime();
  const dates = [
    '2025-03-09 14:05:00',
    'Mar 9, 2025, 2:05:00\u202fPM',
    '2025-03-09T14:05:00.000+08:00',
    '2999-01-01 00:00:00',
    'soon',
  ];
  expect(dates.map(startOf)).toStrictEqual([local, local, Date.UTC(2025, 2, 9, 6, 5), undefined, undefined]);
});

test('hash moves only the clients of an upstream that is gone', () => {
  const { group, picks } = groupOf(1, 1, 1);
  const peers = Array.from({ length: 60 }, (_, n) => `10.0.0.${n}`);
  const before = peers.map((peer) => picks('hash', 1, peer));
  const after = peers.map((peer) => picks('hash', 1, peer, group.all.slice(1)));
  expect(new Set(before).size).toBe(3);
  before.forEach((url, n) => expect(url === 'a' ? after[n] !== 'a' : after[n] === url).toBeTruthy());
});

test('leastActive, p2c and shortestResponse go by load and latency', () => {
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

test('timeouts are printed as Java prints them', () => {
  expect([0, 500, 3000, 60_000, 3_661_500].map(isoDuration)).toStrictEqual([
    'PT0S',
    'PT0.5S',
    'PT3S',
    'PT1M',
    'PT1H1M1.5S',
  ]);
});
