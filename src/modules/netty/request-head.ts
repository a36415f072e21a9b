import { sameName } from '../../core/exchange/header-list.js';
import type { Downstream } from '../proxy/index.js';
import type { HttpDecoderConfig } from './head-limits.config.js';

const SPACES_AND_VERSION = '  HTTP/1.1'.length;
const NAME_SEPARATOR = ': '.length;
/** A character that RFC 3986 allows in neither a host nor a port. */
const NOT_HOST_TEXT = /[^\w.:[\]~!$&'()*+,;=%-]/;

/** The status that refuses a request which its parser let through, or 0 for a sound one. It is alike for every protocol. */
export function statusOfBadHead(
  { method, target, headers }: Pick<Downstream, 'method' | 'target' | 'headers'>,
  limits: HttpDecoderConfig,
  needsHost: boolean,
): number {
  if (method.length + target.length + SPACES_AND_VERSION > limits.maxInitialLineLength) return 414;
  let bytes = 0;
  let host: string | undefined;
  for (let i = 0; i < headers.length; i += 2) {
    const name = headers[i]!;
    const value = headers[i + 1]!;
    bytes += name.length + NAME_SEPARATOR + value.length;
    if (!sameName(name, 'host')) continue;
    if (host !== undefined) return 400;
    host = value;
  }
  if (bytes > limits.maxHeaderSize) return 431;
  // RFC 9112, 3.2.
  return (host === undefined ? needsHost : NOT_HOST_TEXT.test(host)) ? 400 : 0;
}
