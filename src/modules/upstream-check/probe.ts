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

const USER_AGENT = 'yugate-probe';

const faultOf = (status: number): string | undefined =>
  status >= 200 && status < 400 ? undefined : `the probe was answered with ${status}`;

function getByHttp1(socket: Socket, host: string, path: string, finish: Finish): void {
  request({ path, headers: { host, 'user-agent': USER_AGENT }, createConnection: () => socket })
    .on('response', (response) => finish(faultOf(response.on('error', () => {}).statusCode!)))
    .on('error', (error) => finish(error.message))
    .end();
}

function getByHttp2(socket: Socket, authority: string, path: string, finish: Finish): void {
  const fail = (error: Error) => finish(error.message);
  // Node loads HTTP/2 only now, so a gateway without such upstreams does not pay for it.
  const { connect } = process.getBuiltinModule('node:http2');
  connect(`http://${authority}`, { createConnection: () => socket })
    .on('error', fail)
    .request({ ':authority': authority, ':path': path, 'user-agent': USER_AGENT })
    .on('response', (fields) => finish(faultOf(fields[':status']!)))
    .on('error', fail)
    .on('close', () => finish('the probe got no answer over HTTP/2'));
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
      else if (endpoint.isH2c) getByHttp2(socket, endpoint.authority, path, finish);
      else getByHttp1(socket, endpoint.authority, path, finish);
    };
    const timer = setTimeout(finish, timeoutMs, `upstreamCheck.timeout of ${timeoutMs} ms passed`);
    const goal = path === undefined ? 'tcp' : 'http1';
    const dial = dialer.dial(endpoint, { onConnected, onDialFailed: (error) => finish(error.message) }, goal);
  });
}
