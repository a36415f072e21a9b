import { badRequest, GatewayError, internalError } from '../../../../core/errors/gateway-error.js';
import { HeaderList } from '../../../../core/exchange/header-list.js';
import { causeOf } from './error-cause.js';

const request = {
  headers: new HeaderList([
    'Host',
    'shop:8081',
    'Authorization',
    'Bearer abcd1234.efgh5678',
    'X-Long',
    'z'.repeat(900),
  ]),
  rawQuery: 'code=s%65same',
};
const thrown = (message) => internalError(new Error(message));

describe('causeOf', () => {
  it.each([
    [thrown('connect ECONNREFUSED shop:8081'), 'connect ECONNREFUSED shop:8081'],
    [new GatewayError(504, 504, 'Too slow', { cause: new Error('no head') }), 'Too slow: no head'],
    [thrown('bad token abcd1234.efgh5678'), 'bad token ******.******'],
    [thrown('no such word: sesame'), 'no such word: ******'],
    [thrown(`too long: ${'z'.repeat(900)}`), 'too long: ******'],
    [badRequest('For input string: "x"'), 'For input string: "******"'],
    [thrown(`Unexpected token, "{"pin":12" is not JSON`), 'Unexpected token, "******" is not JSON'],
    [thrown("can't read 'pin'"), `can't read "******"`],
    [thrown('GET https://me:pw@idp/keys?k=1 failed'), 'GET https://******@idp/keys?****** failed'],
    [thrown('one\nline'), 'one\\x0aline'],
    [thrown('a '.repeat(900)), `${'a '.repeat(120)}…`],
  ])('case %#', (error, cause) => {
    expect(causeOf(request, { error, status: error.status })).toBe(cause);
  });
});
