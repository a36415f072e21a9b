import { GatewayError } from '../../core/errors/gateway-error.js';
import { definePlugin } from '../../core/plugin/plugin.js';

// The leading space is part of the message that ShenYu's clients know.
const forbidden = (code: number): GatewayError => new GatewayError(403, code, ' You are forbidden to visit');
const FORBIDDEN = forbidden(403);

export const wafPlugin = () =>
  definePlugin({
    name: 'waf',
    order: 50,
    role: 'guard',
    pure: true,
    compileConfig: (config) => ({ refusesUnmatched: config.text('model', 'black') !== 'black' }),
    compileRule(handle, scope): GatewayError | undefined {
      if (scope.absent) return FORBIDDEN;
      const permission = handle.text('permission');
      if (permission === 'allow') return undefined;
      if (permission !== 'reject') throw handle.slip('permission', 'reject or allow');
      const code = handle.text('statusCode').trim();
      return /^[+-]?\d{1,9}$/.test(code) ? forbidden(Number(code)) : FORBIDDEN;
    },
    onRequest: (_exchange, { rule: refusal }) => refusal,
    onUnmatched: (_exchange, config) => (config.refusesUnmatched ? FORBIDDEN : undefined),
  });
