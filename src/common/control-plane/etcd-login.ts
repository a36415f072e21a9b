import { unescape } from 'node:querystring';
import type { Etcd3 } from 'etcd3';

/** etcd's words for a token that has expired, that predates a change of roles, or that is missing. */
const NEEDS_LOGIN = /invalid auth token|revision of auth store is old|user name is empty/;

/** The part of gRPC's `CallProperties` that is used here. */
interface GrpcCall {
  readonly metadata: { set(key: string, value: string): void };
  callback?: (error: Error | null, reply?: unknown) => void;
}

/** A class of its own, because etcd3 repeats a call without end when it recognises a refused token. */
class TokenRefused extends Error {}

/**
 * The token of the `user:password@` in a member's address. etcd3 can log in by itself, but does so on a connection that
 * it never closes and that follows `http_proxy`.
 */
export class EtcdLogin {
  private token?: string;
  private renewing?: Promise<void>;

  constructor(private readonly address: URL) {}

  /** gRPC's `callInvocationTransformer`, which sees every call before it starts. */
  readonly sign = (call: GrpcCall): GrpcCall => {
    if (this.token) call.metadata.set('token', this.token);
    const { callback } = call;
    if (callback) {
      call.callback = (error, reply) =>
        callback(error && NEEDS_LOGIN.test(error.message) ? new TokenRefused(error.message) : error, reply);
    }
    return call;
  };

  /** Logs in when etcd asks for it, and then repeats the call once. An etcd with authentication off never asks. */
  async run<T>(client: Etcd3, call: () => Promise<T>): Promise<T> {
    try {
      return await call();
    } catch (error) {
      if (!(error instanceof TokenRefused)) throw error;
      if (!this.address.username)
        throw new Error('it needs a login, as user:password@ in its address', { cause: error });
      await (this.renewing ??= this.renew(client).finally(() => (this.renewing = undefined)));
      return call();
    }
  }

  private async renew(client: Etcd3): Promise<void> {
    const { username, password } = this.address;
    this.token = undefined;
    this.token = (await client.auth.authenticate({ name: unescape(username), password: unescape(password) })).token;
  }
}
