import { constants, createGzip } from 'node:zlib';
import { Injectable } from '@nestjs/common';
import type { Exchange, UpstreamResponse } from '../../core/exchange/exchange.js';
import type { HeaderList } from '../../core/exchange/header-list.js';
import type { FilterMiddleware } from '../../core/exchange/middleware.js';
import { compileRegex } from '../../core/patterns/safe-regex.js';
import { ServerConfig } from '../config/index.js';
import { addVary } from './vary.js';

/** These have no body, except 206, whose `Content-Range` counts bytes of the uncompressed one. */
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

/** Compresses proxied responses with gzip, as `server.compression` says. */
@Injectable()
export class CompressionMiddleware implements FilterMiddleware {
  readonly name = 'compression';
  readonly enabled: boolean;
  private readonly minBytes: number;
  private readonly types: ReadonlySet<string>;
  private readonly excludedAgents: readonly ReturnType<typeof compileRegex>[];

  constructor({ compression }: ServerConfig) {
    this.enabled = compression.enabled;
    this.minBytes = compression.minResponseSize;
    this.types = new Set(compression.mimeTypes.map((type) => type.trim().toLowerCase()));
    this.excludedAgents = compression.excludedUserAgents.map((source) => compileRegex(source));
  }

  use(exchange: Exchange): void {
    const { method, headers } = exchange;
    const isExcluded = this.excludedAgents.some((regex) => regex.matches(headers.get('user-agent') ?? ''));
    exchange.onResponse(
      method !== 'HEAD' && !isExcluded && acceptsGzip(headers) ? this.varyAndCompress : this.onlyVary,
    );
  }

  private readonly onlyVary = (response: UpstreamResponse): void => {
    if (this.isCompressible(response)) addVary(response.headers, 'Accept-Encoding');
  };

  private readonly varyAndCompress = (response: UpstreamResponse): void => {
    if (!this.isCompressible(response)) return;
    addVary(response.headers, 'Accept-Encoding');
    compress(response);
  };

  private isCompressible({ status, headers }: UpstreamResponse): boolean {
    if (LEFT_ALONE.has(status) || headers.has('content-encoding')) return false;
    if (Number(headers.get('content-length')) < this.minBytes) return false;
    if (headers.getAll('cache-control').some((value) => /\bno-transform\b/i.test(value))) return false;
    const type = (headers.get('content-type') ?? '').split(';', 1)[0]!.trim().toLowerCase();
    return this.types.has(type) || this.types.has(`${type.split('/', 1)[0]}/*`) || this.types.has('*/*');
  }
}
