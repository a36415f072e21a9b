import type { IncomingMessage } from 'node:http';
import { sameName } from '../../core/exchange/header-list.js';
import type { HttpDecoderConfig } from './netty.config.js';

const SPACES_AND_VERSION = '  HTTP/1.1'.length;
const NAME_SEPARATOR = ': '.length;

/** The status that refuses a request which the parser let through, or 0 for a sound one. */
export function statusOfBadHead(request: IncomingMessage, limits: HttpDecoderConfig): number {
  if (request.method!.length + request.url!.length + SPACES_AND_VERSION > limits.maxInitialLineLength) return 414;
  const { rawHeaders } = request;
  let bytes = 0;
  let hosts = 0;
  for (let i = 0; i < rawHeaders.length; i += 2) {
    const name = rawHeaders[i]!;
    const value = rawHeaders[i + 1]!;
    bytes += name.length + NAME_SEPARATOR + value.length;
    if (sameName(name, 'host')) hosts++;
    // RFC 9112, 6.1: HTTP/1.0 has no transfer codings, and one that we cannot undo would be lost on the way upstream.
    else if (sameName(name, 'transfer-encoding') && (request.httpVersion !== '1.1' || !sameName(value, 'chunked'))) {
      return 400;
    }
  }
  if (bytes > limits.maxHeaderSize) return 431;
  // RFC 9112, 3.2.
  return hosts > 1 || (hosts === 0 && request.httpVersion === '1.1') ? 400 : 0;
}

export interface ParseError extends Error {
  readonly code?: string;
  readonly rawPacket?: Buffer;
  readonly bytesParsed?: number;
}

/** The status for what Node's parser refused, or 0 when the connection itself failed. */
export function statusOfParseError({ code, rawPacket, bytesParsed }: ParseError, limits: HttpDecoderConfig): number {
  if (!code?.startsWith('HPE_')) return 0;
  if (code !== 'HPE_HEADER_OVERFLOW') return 400;
  // The parser has one limit for the line and the headers, and shows only the packet that passed it.
  const packet = rawPacket?.toString('latin1') ?? '';
  const lineLength = /^[A-Z-]+ [^\r\n]*/.exec(packet)?.[0].length ?? 0;
  const endedInTarget = /^ ?HTTP\/1\.[01]\r/.test(packet.slice(bytesParsed));
  return lineLength > limits.maxInitialLineLength || endedInTarget ? 414 : 431;
}
