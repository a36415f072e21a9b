import type { UpstreamRequest } from '../../core/upstream/transport.js';

export const isWhole = (body: UpstreamRequest['body']): body is readonly Buffer[] => Array.isArray(body);

export function byteLengthOf(pieces: readonly Buffer[]): number {
  let length = 0;
  for (const piece of pieces) length += piece.length;
  return length;
}
