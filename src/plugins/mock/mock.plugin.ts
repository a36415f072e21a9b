import { internalError } from '../../core/errors/gateway-error.js';
import type { Exchange, Reply } from '../../core/exchange/exchange.js';
import { decodeComponent, fromBytes, pairsOf } from '../../core/exchange/url-encoding.js';
import type { HandleFields } from '../../core/plugin/handle-fields.js';
import { Handle } from '../../core/plugin/handle.js';
import { definePlugin } from '../../core/plugin/plugin.js';
import { jsonOf } from '../shared/json/json-body.js';
import type { Json, JsonObject } from '../shared/json/json.js';
import { requestUri } from '../shared/request-uri.js';
import { standardStatus } from '../shared/status-code.js';
import { Rendering } from './rendering.js';
import { compileTemplate } from './template.js';

const RULE = {
  httpStatusCode: {
    kind: 'number',
    required: true,
    about: 'The status of the answer. It must be a standard HTTP status.',
  },
  responseContent: {
    kind: 'text',
    about: 'The JSON body of the answer. Placeholders such as `${email}` are filled in for each request.',
  },
} as const satisfies HandleFields;

const HEADERS = { 'Content-Type': 'application/json' };

class HeaderMap extends Map<string, Json> {
  override get(name: string): Json | undefined {
    return super.get(name.toLowerCase());
  }
}

/** What `#req` holds. Of a repeated header or parameter, the first value counts. */
function describe(exchange: Exchange, body: Buffer | undefined): JsonObject {
  const [headers, queries] = [new HeaderMap(), new Map<string, Json>()];
  const keepFirst = (map: JsonObject, name: string, value: Json) => map.has(name) || map.set(name, value);
  for (const [name, value] of exchange.headers) keepFirst(headers, name.toLowerCase(), fromBytes(value));
  for (const [name, value] of pairsOf(exchange.query)) {
    keepFirst(queries, decodeComponent(name), value === undefined ? null : decodeComponent(value));
  }
  return new Map<string, Json>([
    ['method', exchange.method],
    ['uri', requestUri(exchange)],
    ['headers', headers],
    ['queries', queries],
    ['json', (body && jsonOf(body, exchange.headers)) ?? new Map()],
  ]);
}

export const mockPlugin = () =>
  definePlugin({
    name: 'mock',
    order: 1,
    fields: { config: {}, rule: RULE },
    compileRule(fields, scope) {
      if (scope.absent) return undefined;
      const handle = new Handle(fields, RULE);
      const status = handle.number('httpStatusCode');
      if (status === undefined) throw internalError(handle.wrong('httpStatusCode', 'given'));
      const content = handle.text('responseContent');
      return {
        status: standardStatus(status),
        template: compileTemplate(content),
        readsBody: /#\s*req\b(?!\s*\.\s*(method|uri|headers|queries)\b)/.test(content),
      };
    },
    onRequest(exchange, { rule }) {
      if (!rule) return undefined;
      const answer = (body?: Buffer): Reply => {
        const rendering = new Rendering(() => describe(exchange, body));
        return { status: rule.status, headers: HEADERS, body: rule.template(rendering) };
      };
      return rule.readsBody && exchange.body.present ? exchange.body.read().then(answer) : answer();
    },
  });
