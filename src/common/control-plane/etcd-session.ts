import type { Etcd3 } from 'etcd3';
import type { KeyFinding } from '../key-finding.js';
import { baseUrl, checkAddresses } from './addresses.js';
import { EtcdLogin } from './etcd-login.js';
import { firstToAnswer } from './first-to-answer.js';
import { MAX_MESSAGE_BYTES } from './http-call.js';
import { Liveness } from './liveness.js';

export interface EtcdOptions {
  /** The members in the order to try them, each as `[http://][user:password@]host[:2379]`. */
  readonly addresses: readonly string[];
  /** The longest wait for an answer, the first one included. */
  readonly silenceMs: number;
  readonly signal: AbortSignal;
  readonly onContact?: () => void;
}

export interface EtcdSession {
  readonly client: Etcd3;
  readonly peer: string;
  /** Ends when the member stops answering or the signal aborts. */
  readonly life: Liveness;
  /** One call of the client, with a login if it needs one. It rejects when the session ends. */
  readonly call: <T>(start: () => Promise<T>) => Promise<T>;
}

/** For a config class's `check`. A `/`, `?` or `#` in a password would make its start a port, which messages show. */
export function checkEtcdAddresses(key: string, addresses: readonly string[]): KeyFinding[] {
  const index = addresses.findIndex((address) => /[/\\?#].*@/.test(address.replace('://', '')));
  if (index < 0) return checkAddresses(key, addresses);
  return [{ key, message: `address ${index + 1} must have its user name and password percent-encoded` }];
}

/** For `catch`: gives undefined if the user's roles do not allow the call, and throws any other error again. */
export function unlessDenied(error: Error): undefined {
  if (!error.message.includes('etcdserver: permission denied')) throw error;
}

/** A connection to one member, closed when it ends. It does not move to another: open one, inside `keepTrying`. */
export async function openEtcd(options: EtcdOptions): Promise<EtcdSession> {
  const { Etcd3 } = await import('etcd3');
  return firstToAnswer(options.addresses, options.signal, (address, signal) =>
    openMember(Etcd3, new URL(baseUrl(address, 2379)), { ...options, signal }),
  );
}

async function openMember(Client: typeof Etcd3, url: URL, options: EtcdOptions): Promise<EtcdSession> {
  const { silenceMs, signal, onContact } = options;
  const { origin, host: peer } = url;
  const life = new Liveness(signal);
  const login = new EtcdLogin(url);
  const client = new Client({
    hosts: origin,
    grpcOptions: {
      'grpc.max_receive_message_length': MAX_MESSAGE_BYTES,
      // The shared pool would hand the next session the connection that has just gone silent.
      'grpc.use_local_subchannel_pool': 1,
      'grpc.enable_http_proxy': 0,
      callInvocationTransformer: login.sign,
    },
  });
  life.onEnd(() => client.close());

  const describe = (error: Error): never => {
    // gRPC's message holds the time, which would make every failure look new to the log.
    throw new Error(`${peer}: ${error.message.replace(/\s*\(\d{4}-[^)]*\)|\s*Resolution note:.*/g, '')}`);
  };
  const call: EtcdSession['call'] = (start) => life.during(login.run(client, start).catch(describe));

  // A linearizable read, so that a member cut off from its cluster counts as silent. etcd asks the cluster before it
  // looks at the user's roles, so a denial proves as much as an answer.
  const probe = async (): Promise<void> => {
    const range = { key: Buffer.from('/'), count_only: true };
    try {
      await call(() => client.kv.range(range, { deadline: Date.now() + 2 * silenceMs })).catch(unlessDenied);
      life.heard();
      if (!life.ended) onContact?.();
    } catch (error) {
      life.fail(error as Error);
    }
  };
  life.watchSilence(peer, silenceMs, () => void probe());
  await life.during(probe());
  return { client, peer, life, call };
}
