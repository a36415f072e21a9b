import { createHash } from 'node:crypto';
import { unknownName } from '../errors/gateway-error.js';
import { BALANCER_NAMES, type BalancerName, type Upstream } from './upstream.js';

/** Chooses among two or more candidates. Either all of them have a weight, or none has. */
export type Balancer = (candidates: readonly Upstream[], clientAddress: string) => Upstream;

const RING_POINTS = 5;
const FORCED_PICK_MS = 3000;

export function balancerNamed(name: string): BalancerName {
  const known = BALANCER_NAMES.find((candidate) => candidate === name);
  if (!known) throw unknownName(name);
  return known;
}

export function effectiveWeight({ weight, warmupMs, startedAt }: Upstream, now: number): number {
  const ageMs = now - startedAt;
  if (weight <= 0) return 0;
  return ageMs > 0 && ageMs < warmupMs ? Math.max(1, Math.floor((ageMs * weight) / warmupMs)) : weight;
}

const hasWeight = ({ weight }: Upstream): boolean => weight > 0;

/** Weight 0 drains an upstream. Where no candidate has a weight, as when admin sends none, they all stay. */
export function withoutDrained(candidates: readonly Upstream[]): readonly Upstream[] {
  return candidates.every(hasWeight) || !candidates.some(hasWeight) ? candidates : candidates.filter(hasWeight);
}

const randomIndex = (length: number): number => Math.floor(Math.random() * length);

function weightedRandom(candidates: readonly Upstream[]): Upstream {
  const now = Date.now();
  let total = 0;
  for (const upstream of candidates) total += effectiveWeight(upstream, now);
  let point = Math.random() * total;
  for (const upstream of candidates) if ((point -= effectiveWeight(upstream, now)) < 0) return upstream;
  return candidates[randomIndex(candidates.length)]!;
}

function roundRobin(): Balancer {
  const counters = new Map<Upstream, { weight: number; count: number }>();
  return (candidates) => {
    const now = Date.now();
    let total = 0;
    let winner: Upstream | undefined;
    let highest = -Infinity;
    for (const upstream of candidates) {
      const weight = effectiveWeight(upstream, now) || 1;
      let counter = counters.get(upstream);
      if (counter?.weight !== weight) counters.set(upstream, (counter = { weight, count: 0 }));
      total += weight;
      if ((counter.count += weight) <= highest) continue;
      highest = counter.count;
      winner = upstream;
    }
    counters.get(winner!)!.count -= total;
    return winner!;
  };
}

const hashOf = (text: string): number => createHash('md5').update(text).digest().readUInt32LE(0);

function consistentHash(all: readonly Upstream[]): Balancer {
  const pointsOf = (upstream: Upstream) =>
    Array.from({ length: RING_POINTS }, (_, i) => ({ upstream, at: hashOf(`SHENYU-${upstream.url}-HASH-${i}`) }));
  const ring = all.flatMap(pointsOf).sort((a, b) => a.at - b.at);
  return (candidates, clientAddress) => {
    const key = hashOf(clientAddress);
    const isCandidate = ({ upstream }: { upstream: Upstream }) => candidates.includes(upstream);
    return (ring.find((point) => point.at >= key && isCandidate(point)) ?? ring.find(isCandidate)!).upstream;
  };
}

function lowest(candidates: readonly Upstream[], measure: (upstream: Upstream) => number): Upstream[] {
  const least = candidates.reduce((min, upstream) => Math.min(min, measure(upstream)), Infinity);
  return candidates.filter((upstream) => measure(upstream) === least);
}

function leastActive(): Balancer {
  let turn = 0;
  return (candidates) => {
    const idlest = lowest(candidates, ({ endpoint }) => endpoint.inFlight);
    return idlest[turn++ % idlest.length]!;
  };
}

const loadOf = ({ endpoint }: Upstream) => (Math.floor(Math.sqrt(endpoint.latencyMs)) + 1) * (endpoint.inFlight + 1);

function twoChoices(candidates: readonly Upstream[]): Upstream {
  const index = randomIndex(candidates.length);
  const a = candidates[index]!;
  const b = candidates[(index + 1 + randomIndex(candidates.length - 1)) % candidates.length]!;
  const [winner, loser] = loadOf(a) <= loadOf(b) ? [a, b] : [b, a];
  const now = Date.now();
  // The loser is tried now and then, or its latency could never be seen to recover.
  const chosen = now - loser.endpoint.lastPickedAt > FORCED_PICK_MS ? loser : winner;
  chosen.endpoint.lastPickedAt = now;
  return chosen;
}

export const BALANCERS: Record<BalancerName, (all: readonly Upstream[]) => Balancer> = {
  random: () => weightedRandom,
  roundRobin,
  hash: consistentHash,
  leastActive,
  p2c: () => twoChoices,
  shortestResponse: () => (candidates) => weightedRandom(lowest(candidates, ({ endpoint }) => endpoint.meanMs)),
};
