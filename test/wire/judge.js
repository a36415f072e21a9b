// Compares what has happened in a play with what its case expects.
import { difference } from './difference.js';
import { show } from './show.js';

/** All that an outcome can speak of. */
function observe({ clients, upstreams, requests, overlap }) {
  const client = clients.at(-1);
  return {
    replies: clients.flatMap(({ finals }) => finals),
    requests: requests.filter(({ complete }) => complete),
    heads: requests,
    closed: client.closed,
    clientError: client.error,
    connections: upstreams.length,
    upstreamClosed: upstreams[0]?.closed,
    overlap,
    clientTunnel: client.tunnel,
    upstreamTunnel: upstreams[0]?.tunnel,
  };
}

function mismatch(play, { cut = false, ...wanted }) {
  if (cut && !play.clients.at(-1).closed) return 'the client is still connected';
  if (!cut && play.clients.some(({ hasLeftover }) => hasLeftover)) return 'a reply is unfinished';
  return difference(wanted, observe(play));
}

/** Gives the reason why the case does not pass at this moment, or nothing. */
export function judge(play) {
  const faulty = play.sides.find(({ fault }) => fault);
  if (faulty) return `the ${faulty.role} got bad HTTP: ${faulty.fault}`;
  if (play.currentStep) return `the client is stuck at ${show(play.currentStep)}`;
  const reasons = [play.spec.expect].flat().map((outcome) => mismatch(play, outcome));
  return reasons.every(Boolean) ? [...new Set(reasons)].join('; or ') : undefined;
}

/** What the first few connections on each side received. */
export function traceOf({ clients, upstreams }) {
  return [...clients.slice(0, 3), ...upstreams.slice(0, 3)].map(({ role, received, closed, error }) => {
    const ending = closed ? `, then ${error ?? 'a close'}` : '';
    return `the ${role} got ${show(received)}${ending}`;
  });
}
