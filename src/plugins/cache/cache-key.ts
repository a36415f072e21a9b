import { hash } from 'node:crypto';
import type { Exchange } from '../../core/exchange/exchange.js';
import type { HeaderList } from '../../core/exchange/header-list.js';

/** Requests that differ in one of these never share an entry, whether or not the upstream says `Vary`. */
const KEYED_HEADERS = [
  'host',
  'accept-encoding',
  'authorization',
  'cookie',
  'token',
  'shenyu-authorization',
  'appkey',
  'x-api-key',
  'specify-domain',
  'x-forwarded-host',
  'x-forwarded-port',
  'x-forwarded-prefix',
  'x-forwarded-proto',
  'x-http-method-override',
];

const digest = (parts: unknown[]): string => hash('sha256', JSON.stringify(parts), 'base64url');

/** The items of a comma-separated header, in lower case. */
export const itemsOf = (value: string): string[] => value.toLowerCase().match(/[^\s,]+/g) ?? [];

export function keyOf(ruleId: string, exchange: Exchange): string {
  const { scheme, rpcType, path, rawQuery, forwardPath, query, headers } = exchange;
  const values = KEYED_HEADERS.map((name) => headers.getAll(name));
  return digest([ruleId, scheme, rpcType, path, rawQuery, forwardPath, query, values]);
}

export function variantOf(vary: string | undefined, request: HeaderList): string {
  return vary ? digest(itemsOf(vary).map((name) => request.getAll(name))) : '';
}
