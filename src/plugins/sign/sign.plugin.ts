import type { Outcome } from '../../core/exchange/exchange.js';
import { isBlank } from '../../core/model/fields.js';
import type { HandleFields } from '../../core/plugin/handle-fields.js';
import { Handle } from '../../core/plugin/handle.js';
import { definePlugin } from '../../core/plugin/plugin.js';
import { unauthorized } from '../shared/credentials.js';
import { Secret } from '../shared/secret.js';
import { mayCall, setAppParam } from './app-grants.js';
import { readSignedRequest } from './signed-request.js';

const RULE = {
  signRequestBody: {
    kind: 'flag',
    default: false,
    about: "Whether the signature also covers the request's body and, in version 1.0.0, its query.",
  },
} as const satisfies HandleFields;

const WRONG_VERSION = unauthorized('sign version does not exist or is wrong!');
const INCOMPLETE = unauthorized('sign parameters are incomplete!');
const UNKNOWN_APP = unauthorized('sign appKey does not exist.');
const PATH_NOT_ALLOWED = unauthorized('you have not configured the sign path.');
const WRONG_SIGNATURE = unauthorized('signature value is error!');

const DEFAULT_DELAY_MINUTES = 5;

const TIMESTAMP = /^[+-]?\d{1,19}$/;

const wholeMinutesFromNow = (timestamp: string): number =>
  Math.floor(Math.abs(Date.now() - Number(timestamp)) / 60_000);

export function signPlugin() {
  let delayMinutes = DEFAULT_DELAY_MINUTES;
  return definePlugin({
    name: 'sign',
    order: 20,
    role: 'guard',
    setup(context) {
      delayMinutes = Number(context.setting('shenyu.sign.delay') ?? DEFAULT_DELAY_MINUTES);
    },
    fields: { config: {}, rule: RULE },
    compileRule: (fields) => ({ signsBody: new Handle(fields, RULE).flag('signRequestBody') }),
    onRequest(exchange, { rule }) {
      const request = readSignedRequest(exchange);
      if (!request) return WRONG_VERSION;
      if (isBlank(request.appKey) || isBlank(request.signature) || !TIMESTAMP.test(request.timestamp))
        return INCOMPLETE;
      const isFresh = wholeMinutesFromNow(request.timestamp) <= delayMinutes;
      if (!isFresh) return unauthorized(`The signature timestamp has exceeded ${delayMinutes} minutes!`);
      const app = exchange.appAuth(request.appKey);
      // Anyone could sign for an app that has no secret.
      if (!app?.enabled || app.appSecret === '') return UNKNOWN_APP;
      if (!mayCall(app, exchange.path)) return PATH_NOT_ALLOWED;

      const verify = (body?: Buffer): Outcome => {
        const expected = request.expected(app.appSecret, body);
        if (expected === undefined || !new Secret(expected).equalsText(request.signature)) return WRONG_SIGNATURE;
        return setAppParam(exchange, app);
      };
      if (!rule.signsBody) return verify();
      return exchange.body.present ? exchange.body.read().then(verify) : verify(Buffer.alloc(0));
    },
  });
}
