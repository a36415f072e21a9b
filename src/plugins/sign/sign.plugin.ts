import { badRequest } from '../../core/errors/gateway-error.js';
import type { Outcome } from '../../core/exchange/exchange.js';
import { isBlank } from '../../core/model/fields.js';
import { definePlugin } from '../../core/plugin/plugin.js';
import { unauthorized } from '../shared/credentials.js';
import { Secret } from '../shared/secret.js';
import { mayCall, setAppParam } from './app-grants.js';
import { readSignedRequest } from './signed-request.js';

const WRONG_VERSION = unauthorized('sign version does not exist or is wrong!');
const INCOMPLETE = unauthorized('sign parameters are incomplete!');
const UNKNOWN_APP = unauthorized('sign appKey does not exist.');
const PATH_NOT_ALLOWED = unauthorized('you have not configured the sign path.');
const WRONG_SIGNATURE = unauthorized('signature value is error!');

const DEFAULT_DELAY_MINUTES = 5;

function wholeMinutesFromNow(timestamp: string): number {
  if (!/^[+-]?\d{1,19}$/.test(timestamp)) throw badRequest(`For input string: "${timestamp.slice(0, 32)}"`);
  return Math.floor(Math.abs(Date.now() - Number(timestamp)) / 60_000);
}

export function signPlugin() {
  let delayMinutes = DEFAULT_DELAY_MINUTES;
  return definePlugin({
    name: 'sign',
    order: 20,
    role: 'guard',
    setup(context) {
      delayMinutes = Number(context.setting('shenyu.sign.delay') ?? DEFAULT_DELAY_MINUTES);
    },
    compileRule: (handle) => ({ signsBody: handle.flag('signRequestBody', false) }),
    onRequest(exchange, { rule }) {
      const request = readSignedRequest(exchange);
      if (!request) return WRONG_VERSION;
      if ([request.appKey, request.timestamp, request.signature].some(isBlank)) return INCOMPLETE;
      const isFresh = wholeMinutesFromNow(request.timestamp) <= delayMinutes;
      if (!isFresh) return unauthorized(`The signature timestamp has exceeded ${delayMinutes} minutes!`);
      const app = exchange.appAuth(request.appKey);
      // Anyone could sign for an app that has no secret.
      if (!app?.enabled || app.appSecret === '') return UNKNOWN_APP;
      if (!mayCall(app, exchange.path)) return PATH_NOT_ALLOWED;

      const verify = (body?: Buffer): Outcome => {
        if (!new Secret(request.expected(app.appSecret, body)).equalsText(request.signature)) return WRONG_SIGNATURE;
        return setAppParam(exchange, app);
      };
      if (!rule.signsBody) return verify();
      return exchange.body.present ? exchange.body.read().then(verify) : verify(Buffer.alloc(0));
    },
  });
}
