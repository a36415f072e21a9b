import { GatewayError } from '../../core/errors/gateway-error.js';
import { isBlank } from '../../core/model/fields.js';
import type { HandleFields } from '../../core/plugin/handle-fields.js';
import { Handle } from '../../core/plugin/handle.js';
import { definePlugin } from '../../core/plugin/plugin.js';
import { CREDENTIAL_NAME, unauthorized } from '../shared/credentials.js';
import { Secret } from '../shared/secret.js';

const RULE = {
  keyName: { kind: 'text', required: true, about: 'The name of the header or query parameter that carries the key.' },
  key: { kind: 'text', required: true, about: 'The key that a request must send.' },
} as const satisfies HandleFields;

const NOT_CONFIGURED = new GatewayError(200, -122, 'The key attribute name and the key must be configured');
const WRONG_KEY = unauthorized('Key is incorrect');

export const keyAuthPlugin = () =>
  definePlugin({
    name: 'keyAuth',
    order: 150,
    role: 'guard',
    pure: true,
    fields: { config: {}, rule: RULE },
    compileRule(fields) {
      const handle = new Handle(fields, RULE);
      const [name, key] = [handle.text('keyName'), handle.text('key')];
      if (isBlank(name) || isBlank(key)) throw NOT_CONFIGURED;
      return { name, key: new Secret(key) };
    },
    onRequest(exchange, { rule: { name, key } }) {
      exchange.attributes.set(CREDENTIAL_NAME, name);
      const isRight = key.equalsHeader(exchange.headers.get(name)) || key.equalsText(exchange.queryParam(name));
      return isRight ? undefined : WRONG_KEY;
    },
  });
