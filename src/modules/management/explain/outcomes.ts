import { errorReply, type ErrorStatusMode } from '../../../core/errors/error-reply.js';
import { GatewayError } from '../../../core/errors/gateway-error.js';
import type { Answer } from '../../../core/exchange/exchange.js';
import type { RequestState } from '../../../core/exchange/request-state.js';
import type { Plugin } from '../../../core/plugin/plugin.js';
import type { UpstreamGroup, UpstreamPlan } from '../../../core/upstream/upstream.js';
import { hasLiveUpstream, healthOf, servingOf, type Troubles } from '../../upstream-check/index.js';
import { maskedUrl } from '../masked.js';
import type { ExplainedOutcome } from './explanation.js';

export function answeredOutcome(answer: Answer, mode: ErrorStatusMode, ownQuery: string): ExplainedOutcome {
  if ('internalPath' in answer) {
    return { kind: 'own', summary: `The gateway's own endpoint ${answer.internalPath} answers`, upstreams: [] };
  }
  const isError = answer instanceof GatewayError;
  const { status } = isError ? errorReply(answer, mode) : answer;
  const location = answer.headers?.Location;
  const detail = isError
    ? `, code ${answer.code}: ${answer.message.trim()}`
    : location && `, to ${maskedUrl(String(location), ownQuery)}`;
  return { kind: 'answered', status, summary: `The gateway answers ${status}${detail ?? ''}`, upstreams: [] };
}

/** The answer of a route that has no upstream to call, with each upstream that it lists and why that one is out. */
export function withDeadUpstreams(
  answered: ExplainedOutcome,
  group: UpstreamGroup,
  troubles: Troubles,
): ExplainedOutcome {
  const upstreams = healthOf(group, troubles).map(({ url, state, reason }) => ({ url, note: state, reason }));
  const why = upstreams.length === 0 ? 'The route lists no upstream' : 'No upstream of the route is live';
  return { ...answered, summary: `${why}. ${answered.summary}`, upstreams };
}

/** It does not pick, since that would move the balancer on. Throws where the real call would. */
export function proxiedOutcome(exchange: RequestState, plan: UpstreamPlan, troubles: Troubles): ExplainedOutcome {
  const { upstreams, policy, first } = plan;
  const target = maskedUrl(exchange.upstreamTarget(), exchange.rawQuery);
  const live = new Set(servingOf(upstreams));
  const described = healthOf(upstreams, troubles).flatMap(({ url, state, reason }, index) => {
    const upstream = upstreams.all[index]!;
    if (first && first !== upstream) return [];
    const address = exchange.rpcType === 'websocket' ? url.replace(/^http/, 'ws') : url;
    return { url: address + target, note: live.has(upstream) ? `weight ${upstream.weight}` : state, reason };
  });
  const choice = first
    ? 'the upstream that specify-domain names'
    : live.size > 1 && `one of ${live.size}, by ${policy.balancer}`;
  const warning = hasLiveUpstream(upstreams, troubles) ? '' : ', but no upstream of the route takes connections';
  return { kind: 'proxied', summary: (choice ? `Proxied to ${choice}` : 'Proxied') + warning, upstreams: described };
}

/** Qualifies an outcome by the plugins that were not run. `outcome` is absent when one of them is the proxy. */
export function qualified(outcome: ExplainedOutcome | undefined, unrun: readonly Plugin[]): ExplainedOutcome {
  const proxy = unrun.find(({ role }) => role === 'proxy');
  const others = unrun.filter((plugin) => plugin !== proxy);
  const known = outcome ?? { kind: 'open', summary: `${proxy?.name} chooses the upstream`, upstreams: [] };
  if (others.length === 0) return known;
  const names = others.map(({ name }) => name).join(' or ');
  // A route with no upstream is usually there for such a plugin to answer, as mock does.
  if (known.kind === 'answered' && others.some(({ role }) => role === undefined)) {
    return { kind: 'open', summary: `${names} may answer. If not: ${known.summary}`, upstreams: [] };
  }
  return { ...known, summary: `${known.summary} (unless ${names} answers first)` };
}
