import { type HeaderList, sameName } from '../../core/exchange/header-list.js';
import type { Upstream } from '../../core/upstream/upstream.js';
import { ConnectionHolder } from '../http-client/index.js';
import type { Downstream } from './downstream.js';

/** The schemes that sign in a connection, not a request. The last two are variants of Negotiate. */
const CONNECTION_SCHEME = /(?:^|,)\s*(?:ntlm|negotiate|nego2|kerberos)/i;

export function carriesSignIn({ raw }: HeaderList): boolean {
  for (let i = 0; i < raw.length; i += 2) {
    if (sameName(raw[i]!, 'authorization') && CONNECTION_SCHEME.test(raw[i + 1]!)) return true;
  }
  return false;
}

/** The upstreams to which one client connection has sent NTLM or Negotiate, and its own connections to them. */
export class SignIn {
  private static readonly byScope = new WeakMap<object, SignIn>();
  private readonly holder = new ConnectionHolder();
  /** The latest first. */
  private origins: string[] = [];

  static find({ signInScope }: Downstream): SignIn | undefined {
    return this.byScope.get(signInScope);
  }

  static begin({ signInScope }: Downstream): SignIn {
    const signIn = new SignIn();
    this.byScope.set(signInScope, signIn);
    signInScope.once('close', () => signIn.holder.close());
    return signIn;
  }

  /** The one of `candidates` at which the client signed in last. */
  preferred(candidates: readonly Upstream[]): Upstream | undefined {
    const known = this.origins.map((origin) => candidates.find(({ endpoint }) => endpoint.origin === origin));
    return known.find((upstream) => upstream !== undefined);
  }

  /** Undefined if this request may go to `origin` over a shared connection. */
  holderFor(origin: string, headers: HeaderList): ConnectionHolder | undefined {
    if (carriesSignIn(headers)) this.origins = [origin, ...this.origins.filter((it) => it !== origin)];
    return this.origins.includes(origin) ? this.holder : undefined;
  }
}
