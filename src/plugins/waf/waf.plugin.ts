import { GatewayError } from '../../core/errors/gateway-error.js';
import type { HandleFields } from '../../core/plugin/handle-fields.js';
import { Handle } from '../../core/plugin/handle.js';
import { definePlugin } from '../../core/plugin/plugin.js';

const CONFIG = {
  model: {
    kind: 'choice',
    choices: ['black', 'mixed'],
    default: 'black',
    about:
      '`black` passes a request that matches no rule, and `mixed` rejects it. Null or any other value acts as `mixed`.',
  },
} as const satisfies HandleFields;

const RULE = {
  permission: {
    kind: 'choice',
    choices: ['reject', 'allow'],
    required: true,
    about: 'Whether the requests that match the rule are rejected with HTTP 403 or passed on.',
  },
  statusCode: {
    kind: 'text',
    default: '403',
    about: "The `code` in a rejection's body. The HTTP status is always 403.",
  },
} as const satisfies HandleFields;

// The leading space is part of the message that ShenYu's clients know.
const forbidden = (code: number): GatewayError => new GatewayError(403, code, ' You are forbidden to visit');
const FORBIDDEN = forbidden(403);

export const wafPlugin = () =>
  definePlugin({
    name: 'waf',
    order: 50,
    role: 'guard',
    pure: true,
    fields: { config: CONFIG, rule: RULE },
    compileConfig(fields) {
      const config = new Handle(fields, CONFIG);
      return { refusesUnmatched: config.isNull('model') || config.text('model') !== 'black' };
    },
    compileRule(fields, scope): GatewayError | undefined {
      if (scope.absent) return FORBIDDEN;
      const handle = new Handle(fields, RULE);
      const permission = handle.choice('permission');
      if (permission === 'allow') return undefined;
      if (!permission) throw handle.slip('permission');
      const code = handle.text('statusCode').trim();
      return /^[+-]?\d{1,9}$/.test(code) ? forbidden(Number(code)) : FORBIDDEN;
    },
    onRequest: (_exchange, { rule: refusal }) => refusal,
    onUnmatched: (_exchange, config) => (config.refusesUnmatched ? FORBIDDEN : undefined),
  });
