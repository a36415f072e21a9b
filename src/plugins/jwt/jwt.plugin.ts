import { GatewayError, internalError } from '../../core/errors/gateway-error.js';
import type { Outcome } from '../../core/exchange/exchange.js';
import { type HeaderList, isHeaderName } from '../../core/exchange/header-list.js';
import type { Fields } from '../../core/model/fields.js';
import type { HandleFields } from '../../core/plugin/handle-fields.js';
import { Handle } from '../../core/plugin/handle.js';
import { definePlugin } from '../../core/plugin/plugin.js';
import { HANDLE_TYPE_FIELDS, ILLEGAL_AUTHORIZATION, requireDefaultHandleType } from '../shared/credentials.js';
import { isFramingHeader } from '../shared/header-edits.js';
import type { Json } from '../shared/json/json.js';
import { javaText } from '../shared/json/write-json.js';
import { isPublicKey } from './public-key.js';
import { isInForce, MIN_SECRET_BYTES, type SignedToken, TokenVerifier } from './token-verifier.js';

const CONFIG = {
  secretKey: {
    kind: 'text',
    required: true,
    about: 'The HMAC secret that tokens are signed with: at least 32 bytes for HS256, 48 for HS384 and 64 for HS512.',
  },
  filterPath: {
    kind: 'any',
    noEffect: true,
    about: 'shenyu-admin 2.4.0 stored this field. Use selectors to choose the paths.',
  },
  ...HANDLE_TYPE_FIELDS,
} as const satisfies HandleFields;

const RULE = {
  converter: {
    kind: 'list',
    about: 'The claims to send to the upstream as headers. An entry with a blank field is skipped.',
    item: {
      kind: 'object',
      fields: {
        jwtVal: { kind: 'text', about: 'The name of the claim. Dots lead into objects, as in `user.id`.' },
        headerVal: { kind: 'text', about: 'The name of the header to set.' },
      },
    },
  },
  ...HANDLE_TYPE_FIELDS,
} as const satisfies HandleFields;

interface ClaimHeader {
  readonly claimPath: readonly string[];
  readonly header: string;
}

const NO_SECRET = new GatewayError(200, -112, 'SecretKey must be configured');

function compileConfig(fields: Fields): TokenVerifier {
  const config = new Handle(fields, CONFIG);
  const text = config.text('secretKey');
  // Anyone who has the public key could sign with it.
  if (isPublicKey(text)) throw config.slip('secretKey', 'an HMAC secret, not a public key');
  const secret = Buffer.from(text);
  if (secret.length === 0) throw NO_SECRET;
  if (secret.length < MIN_SECRET_BYTES) {
    throw internalError(config.wrong('secretKey', `at least ${MIN_SECRET_BYTES} bytes long`));
  }
  requireDefaultHandleType(fields);
  return new TokenVerifier(secret);
}

function compileRule(fields: Fields): ClaimHeader[] {
  requireDefaultHandleType(fields);
  return new Handle(fields, RULE).objects('converter').flatMap((entry) => {
    const [claim, header] = [entry.text('jwtVal'), entry.text('headerVal')];
    if (claim === '' || header === '') return [];
    if (!isHeaderName(header) || isFramingHeader(header)) throw entry.wrong('headerVal', 'a header that can be set');
    return [{ claimPath: claim.split('.'), header }];
  });
}

function admit(token: SignedToken | undefined, mappings: ClaimHeader[], headers: HeaderList): Outcome {
  if (!token || !isInForce(token)) return ILLEGAL_AUTHORIZATION;
  for (const { header } of mappings) headers.deleteSpellings(header);
  for (const { claimPath, header } of mappings) {
    let value: Json | undefined = token.claims;
    for (const name of claimPath) value = value instanceof Map ? value.get(name) : undefined;
    if (value !== undefined && value !== null) headers.append(header, javaText(value));
  }
  return undefined;
}

export const jwtPlugin = () =>
  definePlugin({
    name: 'jwt',
    order: 30,
    role: 'guard',
    fields: { config: CONFIG, rule: RULE },
    compileConfig,
    compileRule,
    onRequest({ headers }, { config: verifier, rule: mappings }) {
      const credential = headers.get('token') || headers.get('authorization');
      if (!credential) return ILLEGAL_AUTHORIZATION;
      const known = verifier.recall(credential);
      if (known) return admit(known, mappings, headers);
      return verifier.verify(credential).then((token) => admit(token, mappings, headers));
    },
  });
