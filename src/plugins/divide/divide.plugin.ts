import { GatewayError } from '../../core/errors/gateway-error.js';
import { NO_LIVE_UPSTREAM } from '../../core/errors/standard-errors.js';
import type { HeaderList } from '../../core/exchange/header-list.js';
import type { HandleFields } from '../../core/plugin/handle-fields.js';
import { Handle } from '../../core/plugin/handle.js';
import { definePlugin } from '../../core/plugin/plugin.js';
import { callPolicyFields, readCallPolicy } from '../shared/call-policy.js';

const RULE = {
  ...callPolicyFields(3),
  headerMaxSize: {
    kind: 'number',
    default: 0,
    about: "The most bytes that a request's header values may have together. 0 means no limit.",
  },
  requestMaxSize: {
    kind: 'number',
    default: 0,
    about: "The most bytes that a request's body may have. 0 means no limit.",
  },
} as const satisfies HandleFields;

const HEADERS_TOO_LARGE = new GatewayError(200, 431, 'Request Header Fields Too Large');
const BODY_TOO_LARGE = new GatewayError(200, 413, 'Request Entity Too Large');

function valueBytes({ raw }: HeaderList): number {
  let bytes = 0;
  for (let i = 1; i < raw.length; i += 2) bytes += raw[i]!.length;
  return bytes;
}

export const dividePlugin = () =>
  definePlugin({
    name: 'divide',
    order: 200,
    role: 'proxy',
    rpcTypes: ['http'],
    upstreamProtocol: 'http://',
    pure: true,
    fields: { config: {}, rule: RULE },
    compileRule(fields) {
      const handle = new Handle(fields, RULE);
      return {
        policy: readCallPolicy(fields, RULE),
        headerMaxBytes: handle.number('headerMaxSize'),
        bodyMaxBytes: handle.number('requestMaxSize'),
      };
    },
    onRequest(exchange, { rule: { policy, headerMaxBytes, bodyMaxBytes }, upstreams }) {
      const { headers, body } = exchange;
      if (headerMaxBytes > 0 && valueBytes(headers) > headerMaxBytes) return HEADERS_TOO_LARGE;
      if (bodyMaxBytes > 0 && body.present) {
        if (body.length === undefined) body.limit(bodyMaxBytes, BODY_TOO_LARGE);
        else if (body.length > bodyMaxBytes) return BODY_TOO_LARGE;
      }
      const live = upstreams!.live();
      if (live.length === 0) return NO_LIVE_UPSTREAM;
      const named = live.length > 1 ? headers.get('specify-domain') : undefined;
      const first = named === undefined ? undefined : live.find(({ url }) => url === named);
      return exchange.proxyTo({ upstreams: upstreams!, policy, first });
    },
  });
