import type { Etcd3 } from 'etcd3';
import { baseUrl } from './addresses.js';
import { MAX_MESSAGE_BYTES } from './http-call.js';
import { Liveness } from './liveness.js';

export interface EtcdOptions {
  /** `http://host:2379` or `host:2379`. */
  readonly address: string;
  /** The longest wait for an answer, the first one included. */
  readonly silenceMs: number;
  readonly signal: AbortSignal;
  readonly onContact?: () => void;
}

export interface EtcdSession {
  readonly client: Etcd3;
  readonly peer: string;
  /** Ends when the member stops answering or the signal aborts. Wrap each call in `life.during`. */
  readonly life: Liveness;
}

/** A connection to one member, closed when it ends. It does not move to another: open one, inside `keepTrying`. */
export async function openEtcd({ address, silenceMs, signal, onContact }: EtcdOptions): Promise<EtcdSession> {
  const { Etcd3 } = await import('etcd3');
  const life = new Liveness(signal);
  const { origin, host: peer } = new URL(baseUrl(address, 2379));
  const client = new Etcd3({
    hosts: origin,
    grpcOptions: {
      'grpc.max_receive_message_length': MAX_MESSAGE_BYTES,
      // The shared pool would hand the next session the connection that has just gone silent.
      'grpc.use_local_subchannel_pool': 1,
      'grpc.enable_http_proxy': 0,
    },
  });
  life.onEnd(() => client.close());

  // A linearizable read, so that a member cut off from its cluster counts as silent.
  const probe = async (): Promise<void> => {
    try {
      await client.kv.range({ key: Buffer.from('/'), count_only: true }, { deadline: Date.now() + 2 * silenceMs });
      life.heard();
      if (!life.ended) onContact?.();
    } catch (error) {
      // gRPC's message holds the time, which would make every failure look new to the log.
      const message = (error as Error).message.replace(/\s*\(\d{4}-[^)]*\)|\s*Resolution note:.*/g, '');
      life.fail(new Error(`${peer}: ${message}`));
    }
  };
  life.watchSilence(peer, silenceMs, () => void probe());
  await life.during(probe());
  return { client, peer, life };
}
