import type { HeaderList } from '../../core/exchange/header-list.js';
import { pathText, spellingOf } from '../../core/paths/path-text.js';
import { escapeBytes } from '../../core/paths/request-path.js';
import type { PublicAddress } from './public-address.js';

/** A relative reference such as `login` needs no change, since the client resolves it against the public URL. */
const ABSOLUTE_URL_OR_PATH = /^(?:https?:\/)?\//i;
const COOKIE_PATH = /(;\s*path\s*=\s*)(\/[^;\s]*)/gi;
/** A browser refuses such a cookie with any path but `/`. */
const HOST_COOKIE = /^__Host-/i;

/** Where the upstream thinks that it is. */
export interface InnerAddress {
  readonly scheme: string;
  /** Its own `host:port` first, and then the `Host` that it was sent, if that is another. */
  readonly hosts: readonly string[];
  /** What the gateway puts in front of every path that it sends there. It has no final slash. */
  readonly prefix: string;
}

/** What follows `prefix` in `path`. Undefined unless the path begins with those whole segments. */
function restAfter(prefix: string, path: string): string | undefined {
  const [start, text] = [pathText(prefix), pathText(path)];
  return text === start || text.startsWith(`${start}/`) ? spellingOf(path)(start.length) : undefined;
}

/** Maps the URLs and paths that an upstream gives out back to those at which clients reach it. */
export class RedirectRewriter {
  constructor(
    private readonly inner: InnerAddress,
    private readonly outer: PublicAddress,
  ) {}

  rewrite({ raw }: HeaderList): void {
    for (let i = 0; i < raw.length; i += 2) {
      const name = raw[i]!.toLowerCase();
      if (name === 'location') raw[i + 1] = this.location(raw[i + 1]!);
      else if (name === 'set-cookie') raw[i + 1] = this.cookie(raw[i + 1]!);
    }
  }

  /** Another site's URL stays as it is, and so does a path that no public path leads to. */
  location(value: string): string {
    const { inner, outer } = this;
    if (!ABSOLUTE_URL_OR_PATH.test(value)) return value;
    const [, target = '', queryAndFragment = ''] = /^([^?#]*)(.*)$/s.exec(value)!;
    // It is parsed as a browser would, for which `/\host` and `//host` name another site.
    const url = URL.parse(escapeBytes(target, /[\x80-\xff]/g), `${inner.scheme}://${inner.hosts[0]}`);
    const rest = url && this.isUpstream(url) ? restAfter(inner.prefix, url.pathname) : undefined;
    if (rest === undefined) return value;
    // Taking `/v2` off `/v2//host` must not leave a reference to that host.
    const path = (outer.prefix + (rest || '/')).replace(/^\/+/, '/');
    return (/^\/(?!\/)/.test(target) ? '' : outer.origin) + path + queryAndFragment;
  }

  cookie(value: string): string {
    if (HOST_COOKIE.test(value)) return value;
    return value.replace(COOKIE_PATH, (_, attribute: string, path: string) => attribute + this.cookiePath(path));
  }

  private cookiePath(path: string): string {
    const { inner, outer } = this;
    // A cookie for `/`, or for `/app` where the prefix is `/app/v2`, is for all that the client can reach there.
    const coversAll = restAfter(path.replace(/\/$/, ''), inner.prefix) !== undefined;
    const rest = coversAll ? '' : restAfter(inner.prefix, path);
    return rest === undefined ? path : outer.prefix + rest || '/';
  }

  /** An upstream that obeys `X-Forwarded-Proto` joins the public scheme to its own host. */
  private isUpstream({ origin }: URL): boolean {
    const schemes = [this.inner.scheme, this.outer.scheme];
    return this.inner.hosts.some((host) =>
      schemes.some((scheme) => URL.parse(`${scheme}://${host}`)?.origin === origin),
    );
  }
}
