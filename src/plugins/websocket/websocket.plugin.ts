import { NO_LIVE_UPSTREAM } from '../../core/errors/standard-errors.js';
import { definePlugin } from '../../core/plugin/plugin.js';
import { callPolicyFields, readCallPolicy } from '../shared/call-policy.js';

const RULE = callPolicyFields(0);

export const websocketPlugin = () =>
  definePlugin({
    name: 'websocket',
    order: 200,
    role: 'proxy',
    rpcTypes: ['websocket'],
    upstreamProtocol: 'ws://',
    pure: true,
    fields: { config: {}, rule: RULE },
    compileRule(fields) {
      const policy = readCallPolicy(fields, RULE);
      // ShenYu never reads `timeout` here, so a stored 0 cannot mean "fail at once".
      return { ...policy, timeoutMs: policy.timeoutMs || undefined };
    },
    onRequest: (exchange, { rule: policy, upstreams }) =>
      upstreams!.live().length === 0 ? NO_LIVE_UPSTREAM : exchange.proxyTo({ upstreams: upstreams!, policy }),
  });
