import { errorReply, type ErrorStatusMode } from '../../../core/errors/error-reply.js';
import { GatewayError } from '../../../core/errors/gateway-error.js';
import type { Answer } from '../../../core/exchange/exchange.js';
import type { RequestState } from '../../../core/exchange/request-state.js';
import type { Plugin } from '../../../core/plugin/plugin.js';
import type { Upstream, UpstreamPlan } from '../../../core/upstream/upstream.js';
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

/** It does not pick, since that would move the balancer on. Throws where the real call would. */
export function proxiedOutcome(exchange: RequestState, { upstreams, policy, first }: UpstreamPlan): ExplainedOutcome {
  const target = maskedUrl(exchange.upstreamTarget(), exchange.rawQuery);
  const live = new Set(upstreams.live());
  const describe = (upstream: Upstream) => {
    const { endpoint, basePath, on, weight } = upstream;
    const origin = exchange.rpcType === 'websocket' ? endpoint.origin.replace(/^http/, 'ws') : endpoint.origin;
    const whyNot = on ? (endpoint.healthy ? 'ejected' : 'down') : 'off';
    return { url: origin + basePath + target, note: live.has(upstream) ? `weight ${weight}` : whyNot };
  };
  const choice = first
    ? 'the upstream that specify-domain names'
    : live.size > 1 && `one of ${live.size}, by ${policy.balancer}`;
  return {
    kind: 'proxied',
    summary: choice ? `Proxied to ${choice}` : 'Proxied',
    upstreams: (first ? [first] : upstreams.all).map(describe),
  };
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
