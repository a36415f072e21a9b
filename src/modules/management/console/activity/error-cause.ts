import { STATUS_CODES } from 'node:http';
import { printable } from '../../../../common/text/printable.js';
import { type GatewayError, messageOf } from '../../../../core/errors/gateway-error.js';
import type { Exchange, ExchangeResult } from '../../../../core/exchange/exchange.js';
import { decodeComponent, fromBytes } from '../../../../core/exchange/url-encoding.js';
import { MASK } from '../../masked.js';

const LONGEST_TEXT = 240;
const CLIENT_LEFT = 499;

/** ShenYu's messages for these codes say little more than "check your configuration". */
const PLAIN_CAUSES = new Map([
  [-107, 'No route matches the request'],
  [-102, 'A selector matches the request, but none of its rules does'],
  [-106, 'No plugin chose an upstream for the request'],
  [-119, 'The route has no live upstream'],
]);

type Request = Pick<Exchange, 'headers' | 'rawQuery'>;

export const shortened = (text: string): string =>
  printable(text.length > LONGEST_TEXT ? `${text.slice(0, LONGEST_TEXT)}…` : text);

/**
 * An error's message can repeat what the client sent, or a URL with credentials, above all when an extension threw it.
 * So this masks quoted text, the user-info and query of a URL, and each word that the request's headers or query hold.
 */
function withoutSecrets(message: string, { headers, rawQuery }: Request): string {
  // The host is no secret, and its name or port is often the upstream's too.
  const values = [...headers].flatMap(([name, value]) =>
    name.toLowerCase() === 'host' ? [] : [value, fromBytes(value)],
  );
  const sent = [...values, rawQuery, decodeComponent(rawQuery)].join('\n');
  return message
    .slice(0, 2 * LONGEST_TEXT)
    .replace(/"[^]*"|"[^]*|(?<!\w)'[^']*'?/g, `"${MASK}"`)
    .replace(/(?<=:\/\/)\S*@/g, `${MASK}@`)
    .replace(/\?\S+/g, `?${MASK}`)
    .replace(/[\p{L}\p{N}]{4,}/gu, (word) => (sent.includes(word) ? MASK : word));
}

function gatewayCause(error: GatewayError, request: Request): string {
  const plain = PLAIN_CAUSES.get(error.code);
  if (plain) return plain;
  const cause = error.cause === undefined ? '' : messageOf(error.cause);
  // "Internal Server Error" adds nothing to its cause.
  const parts = cause && error.message === STATUS_CODES[500] ? [cause] : [error.message.trim(), cause];
  return withoutSecrets(parts.filter(Boolean).join(': '), request);
}

/** Why a request ended badly, in one short line with no secret. */
export function causeOf(request: Request, { error, status, upstreamStatus }: ExchangeResult): string {
  if (error) return shortened(gatewayCause(error, request));
  if (status === CLIENT_LEFT && upstreamStatus !== status) return 'The client left before there was an answer';
  const answerer = upstreamStatus === status ? 'The upstream' : 'A plugin';
  return `${answerer} answered ${status} ${STATUS_CODES[status] ?? ''}`.trim();
}
