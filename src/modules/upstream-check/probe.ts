import { request } from 'node:http';
import type { Socket } from 'node:net';
import type { Endpoint } from '../../core/upstream/endpoint.js';
import type { Dialer } from '../http-client/index.js';

export interface ProbeOptions {
  readonly timeoutMs: number;
  /** Absent for a TCP probe. */
  readonly path: string | undefined;
}

type Finish = (error?: string) => void;

function get(socket: Socket, host: string, path: string, finish: Finish): void {
  request({ path, headers: { host, 'user-agent': 'yugate-probe' }, createConnection: () => socket })
    .on('response', (response) => {
      const status = response.on('error', () => {}).statusCode!;
      finish(status >= 200 && status < 400 ? undefined : `the probe was answered with ${status}`);
    })
    .on('error', (error) => finish(error.message))
    .end();
}

/**
 * Resolves with the reason for a failure, else undefined. It takes the way that traffic takes, forward proxy and
 * client certificate included, but no place in a pool: an upstream that is busy is not down.
 */
export function probe(
  dialer: Dialer,
  endpoint: Endpoint,
  { timeoutMs, path }: ProbeOptions,
): Promise<string | undefined> {
  return new Promise((resolve) => {
    let connected: Socket | undefined;
    const finish: Finish = (error) => {
      clearTimeout(timer);
      dial.cancel();
      connected?.destroy();
      resolve(error);
    };
    const onConnected = (socket: Socket) => {
      connected = socket;
      if (path === undefined) finish();
      else get(socket, endpoint.authority, path, finish);
    };
    const timer = setTimeout(finish, timeoutMs, `upstreamCheck.timeout of ${timeoutMs} ms passed`);
    const goal = path === undefined ? 'tcp' : 'http1';
    const dial = dialer.dial(endpoint, { onConnected, onDialFailed: (error) => finish(error.message) }, goal);
  });
}
