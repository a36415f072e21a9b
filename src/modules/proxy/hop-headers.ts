import { type HeaderList, sameName } from '../../core/exchange/header-list.js';

const TRAILERS = /(?:^|,)\s*trailers\s*(?:,|$)/i;

/** The hop-by-hop headers of RFC 9110, 7.6.1, and `Content-Length`, which each hop states for itself. */
export function isHopByHop(name: string): boolean {
  switch (name.length) {
    case 2:
      return sameName(name, 'te');
    case 7:
      return sameName(name, 'upgrade') || sameName(name, 'trailer');
    case 10:
      return sameName(name, 'connection') || sameName(name, 'keep-alive');
    case 14:
      return sameName(name, 'content-length');
    case 16:
      return sameName(name, 'proxy-connection');
    case 17:
      return sameName(name, 'transfer-encoding');
    case 18:
      return sameName(name, 'proxy-authenticate');
    case 19:
      return sameName(name, 'proxy-authorization');
    default:
      return false;
  }
}

/** What the headers of a message say of its connection and its body. */
export class Framing {
  /** `Content-Length`, unless the body is chunked. */
  length: number | undefined = undefined;
  keepAlive = false;
  acceptsTrailers = false;

  /** Also removes the headers that `Connection` names, before a plugin can add one of the same name. */
  constructor(headers: HeaderList) {
    const { raw } = headers;
    let isChunked = false;
    let named: string[] | undefined;
    for (let i = 0; i < raw.length; i += 2) {
      const name = raw[i]!;
      const value = raw[i + 1]!;
      if (sameName(name, 'content-length')) this.length = Number(value);
      else if (sameName(name, 'transfer-encoding')) isChunked = true;
      else if (sameName(name, 'te')) this.acceptsTrailers ||= TRAILERS.test(value);
      else if (!sameName(name, 'connection')) continue;
      else if (sameName(value, 'keep-alive')) this.keepAlive = true;
      else (named ??= []).push(...value.toLowerCase().split(','));
    }
    if (isChunked) this.length = undefined;
    if (named) this.dropNamed(headers, named);
  }

  private dropNamed(headers: HeaderList, named: readonly string[]): void {
    for (const token of new Set(named.map((name) => name.trim()))) {
      if (token === 'keep-alive') this.keepAlive = true;
      else if (token !== 'host' && !isHopByHop(token)) headers.delete(token);
    }
  }
}

/** The headers that go on to the next hop. */
export function endToEnd(raw: readonly string[]): string[] {
  const kept: string[] = [];
  for (let i = 0; i < raw.length; i += 2) if (!isHopByHop(raw[i]!)) kept.push(raw[i]!, raw[i + 1]!);
  return kept;
}
