import { constants, createGzip } from 'node:zlib';
import type { Exchange, Outcome, UpstreamResponse } from '../../core/exchange/exchange.js';
import type { HeaderList } from '../../core/exchange/header-list.js';
import { compileRegex } from '../../core/patterns/safe-regex.js';
import type { CompressionConfig } from '../config/shared/server.config.js';
import { addVary } from './vary.js';

/** A part must stay a part of the bytes that its range counts. */
const LEFT_ALONE = new Set([101, 204, 205, 206, 304]);

/** RFC 9110, 12.5.3: the coding's own entry wins over `*`, and a weight of 0 refuses. */
function acceptsGzip(headers: HeaderList): boolean {
  const entries = headers.getAll('accept-encoding').join().toLowerCase().replace(/[ \t]/g, '').split(',');
  const entryOf = (coding: string) => entries.find((entry) => entry.split(';', 1)[0] === coding);
  const entry = entryOf('gzip') ?? entryOf('*');
  return entry !== undefined && !/;q=0(?:\.0*)?$/.test(entry);
}

function compress({ headers, body }: UpstreamResponse): void {
  // Each piece is flushed, so that a streamed response still arrives piece by piece.
  body.pipeThrough(createGzip({ flush: constants.Z_SYNC_FLUSH }));
  headers.set('Content-Encoding', 'gzip');
  headers.delete('accept-ranges');
  const tag = headers.get('etag');
  if (tag === undefined || tag.startsWith('W/')) return;
  headers.delete('etag');
  headers.appendBytes('ETag', `W/${tag}`);
}

export function compressionFilter(config: CompressionConfig): (exchange: Exchange) => Outcome {
  const types = new Set(config.mimeTypes.map((type) => type.trim().toLowerCase()));
  const excluded = config.excludedUserAgents.map((source) => compileRegex(source));

  function isCompressible({ status, headers }: UpstreamResponse): boolean {
    if (LEFT_ALONE.has(status) || headers.has('content-encoding')) return false;
    if (Number(headers.get('content-length')) < config.minResponseSize) return false;
    if (headers.getAll('cache-control').some((value) => /\bno-transform\b/i.test(value))) return false;
    const type = (headers.get('content-type') ?? '').split(';', 1)[0]!.trim().toLowerCase();
    return types.has(type) || types.has(`${type.split('/', 1)[0]}/*`) || types.has('*/*');
  }
  const onlyVary = (response: UpstreamResponse) => {
    if (isCompressible(response)) addVary(response.headers, 'Accept-Encoding');
  };
  const varyAndCompress = (response: UpstreamResponse) => {
    if (!isCompressible(response)) return;
    addVary(response.headers, 'Accept-Encoding');
    compress(response);
  };

  return (exchange) => {
    const { method, headers } = exchange;
    const isExcluded = excluded.some((regex) => regex.matches(headers.get('user-agent') ?? ''));
    exchange.onResponse(method !== 'HEAD' && !isExcluded && acceptsGzip(headers) ? varyAndCompress : onlyVary);
  };
}
