import type { HttpDecoderConfig } from '../head-limits.config.js';

const REQUEST_LINE = /^[\w!#$%&'*+.^`|~-]+ \S+ HTTP\/1\.\d\r\n/;

export interface ParseError extends Error {
  readonly code?: string;
  readonly rawPacket?: Buffer;
  readonly bytesParsed?: number;
}

/** The status for what Node's parser refused, or 0 when the connection itself failed. */
export function statusOfParseError({ code, rawPacket, bytesParsed }: ParseError, limits: HttpDecoderConfig): number {
  if (!code?.startsWith('HPE_')) return 0;
  const packet = rawPacket?.toString('latin1') ?? '';
  if (code === 'HPE_INVALID_METHOD') {
    // The parser knows a fixed list of methods. A sound request with another is not a bad one (RFC 9110, 9.1).
    return REQUEST_LINE.test(packet.slice(packet.lastIndexOf('\n', bytesParsed) + 1)) ? 501 : 400;
  }
  if (code !== 'HPE_HEADER_OVERFLOW') return 400;
  // The parser has one limit for the line and the headers, and shows only the packet that passed it.
  const lineLength = /^[A-Z-]+ [^\r\n]*/.exec(packet)?.[0].length ?? 0;
  const endedInTarget = /^ ?HTTP\/1\.[01]\r/.test(packet.slice(bytesParsed));
  return lineLength > limits.maxInitialLineLength || endedInTarget ? 414 : 431;
}
