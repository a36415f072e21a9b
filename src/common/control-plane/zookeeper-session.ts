import type { Socket } from 'node:net';
import type { Client, createClient } from 'node-zookeeper-client';
import { LONGEST_TIMER_MS } from '../../core/timers.js';
import { firstToAnswer } from './first-to-answer.js';
import { Liveness } from './liveness.js';

const CLOSE_GRACE_MS = 500;
export const NO_NODE = -101;
export const NO_AUTH = -102;
export const NODE_EXISTS = -110;

export interface ZooKeeperOptions {
  /** The members in the order to try them. */
  readonly servers: readonly ZooKeeperServer[];
  readonly chroot?: string;
  readonly sessionTimeoutMs: number;
  readonly connectionTimeoutMs: number;
  /** The longest silence is `silentShare` of the session timeout that the server grants, unless this is less. */
  readonly silenceMs?: number;
  /** Two thirds if absent. */
  readonly silentShare?: number;
  /** `user:password`. */
  readonly digest?: string;
  readonly signal: AbortSignal;
  readonly onContact?: () => void;
}

export interface ZooKeeperServer {
  readonly host: string;
  readonly port: number;
}

export interface ZooKeeperSession {
  readonly client: Client;
  /** Rejects when the connection breaks or goes silent, or the signal aborts. */
  readonly lost: Promise<never>;
  /** Ends the session with this cause. */
  readonly fail: (cause: Error) => void;
  /** Resolves when this member has applied, and announced, all that the leader had when it was called. */
  readonly catchUp: () => Promise<void>;
  /** One call of the client, as a promise of its results. The error of a refusal has ZooKeeper's `code`. */
  readonly call: <Results extends unknown[]>(
    start: (done: (error: unknown, ...results: Results) => void) => void,
  ) => Promise<Results>;
}

/**
 * The private part of the library that we override. Left alone, it reconnects without telling us, never notices a
 * silent server, and throws on bytes that it cannot read.
 */
interface ConnectionManager {
  servers: ZooKeeperServer[];
  connectTimeout: number;
  connectTimeoutHandler?: NodeJS.Timeout;
  socket?: Socket;
  onSocketData: (bytes: Buffer) => void;
  onSocketError: (error: Error) => void;
  onSocketClosed: () => void;
}

/** Reads `host:port[,host:port][/chroot]`. Undefined if it is not that. */
export function parseZooKeeperUrl(url: string): { servers: ZooKeeperServer[]; chroot: string } | undefined {
  const [, hosts = '', chroot = ''] = /^([^/]+)((?:\/(?!\.\.?(?:\/|$))[^/]+)*)\/?$/.exec(url.trim()) ?? [];
  const servers: ZooKeeperServer[] = [];
  for (const entry of hosts.split(',')) {
    const [, name, ipv6, port = '2181'] = /^(?:([\w.-]+)|\[([\da-f:.]+)\])(?::(\d+))?$/i.exec(entry.trim()) ?? [];
    const host = name ?? ipv6;
    if (!host || Number(port) < 1 || Number(port) > 65535) return undefined;
    servers.push({ host, port: Number(port) });
  }
  return { servers, chroot };
}

export const codeOf = (error: unknown): number | undefined => (error as { code?: number }).code;

function refusal(peer: string, error: unknown): Error {
  const { name, code } = error as { name: string; code?: number };
  return Object.assign(new Error(`${peer} answered ${name}`), { code });
}

/** One session on one connection. It does not reconnect: open another, inside `keepTrying`. */
export async function openZooKeeper(options: ZooKeeperOptions): Promise<ZooKeeperSession> {
  const { default: library } = await import('node-zookeeper-client');
  return firstToAnswer(options.servers, options.signal, (server, signal) =>
    openMember(library.createClient, server, { ...options, signal }),
  );
}

async function openMember(
  create: typeof createClient,
  server: ZooKeeperServer,
  options: ZooKeeperOptions,
): Promise<ZooKeeperSession> {
  const { sessionTimeoutMs, connectionTimeoutMs, silentShare = 2 / 3 } = options;
  const life = new Liveness(options.signal);
  const peer = `${server.host}:${server.port}`;
  const client = create(`server${options.chroot ?? ''}`, { sessionTimeout: sessionTimeoutMs });
  const manager = (client as unknown as { connectionManager: ConnectionManager }).connectionManager;
  const read = manager.onSocketData.bind(manager);
  let isOpen = false;

  manager.servers = [server];
  manager.connectTimeout = LONGEST_TIMER_MS;
  manager.onSocketError = (error) => life.fail(error);
  manager.onSocketClosed = () => life.fail(new Error(`${peer} closed the connection`));
  manager.onSocketData = (bytes) => {
    life.heard();
    try {
      read(bytes);
    } catch {
      life.fail(new Error(`${peer} does not speak ZooKeeper's protocol`));
    }
  };
  client.on('expired', () => life.fail(new Error(`${peer} ended the session`)));
  client.on('authenticationFailed', () => life.fail(new Error(`${peer} refused the digest`)));

  const connecting = setTimeout(
    () => life.fail(new Error(`${peer} gave no session in ${connectionTimeoutMs} ms`)),
    connectionTimeoutMs,
  );
  life.onEnd(() => {
    clearTimeout(connecting);
    // Closing the session removes its ephemeral nodes at once. After a failure they stay, for the next one to take over.
    if (isOpen && options.signal.aborted && manager.socket?.writable) client.close();
    setImmediate(() => clearTimeout(manager.connectTimeoutHandler));
    setTimeout(() => manager.socket?.destroy(), isOpen ? CLOSE_GRACE_MS : 0).unref();
  });

  if (options.digest) client.addAuthInfo('digest', Buffer.from(options.digest));
  client.connect();
  await life.during(new Promise<void>((resolve) => client.once('connected', resolve)));
  isOpen = true;
  clearTimeout(connecting);

  const silenceMs = Math.min(options.silenceMs ?? Infinity, Math.round(client.getSessionTimeout() * silentShare));
  life.watchSilence(peer, silenceMs, () => client.exists('/', () => life.ended || options.onContact?.()));
  const call: ZooKeeperSession['call'] = (start) =>
    life.during(
      new Promise((resolve, reject) => {
        start((error, ...results) => (error ? reject(refusal(peer, error)) : resolve(results)));
      }),
    );
  // A member answers reads by itself, however far behind it is. The library has no `sync`, but a transaction that only
  // checks a node goes through the leader too, even when the check fails.
  const catchUp = async (): Promise<void> => {
    await call((done) => client.transaction().check('/').commit(done)).catch((error: unknown) => {
      if (codeOf(error) !== NO_AUTH && codeOf(error) !== NO_NODE) throw error;
    });
  };
  return { client, lost: life.lost, fail: (cause) => life.fail(cause), call, catchUp };
}
