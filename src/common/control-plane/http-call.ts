import http from 'node:http';
import { runInSlices } from '../../core/work.js';
import { parseJsonInSteps } from '../text/json-in-steps.js';
import { peerOf } from './addresses.js';
import { ServerAwayError, statusError } from './server-away.js';

/** One answer may carry a whole group, with its plugins' jars. */
export const MAX_MESSAGE_BYTES = 256 * 2 ** 20;

export interface CallOptions {
  readonly method?: string;
  readonly headers?: Readonly<Record<string, string>>;
  readonly body?: string;
  readonly signal?: AbortSignal;
  /** The longest silence once connected. */
  readonly timeoutMs?: number;
  readonly connectTimeoutMs?: number;
  /** Without one, the call has a connection of its own. */
  readonly agent?: http.Agent;
}

export interface CallReply {
  readonly status: number;
  readonly headers: http.IncomingHttpHeaders;
  readonly text: string;
}

const transportFor = async (url: string) => (url.startsWith('https:') ? (await import('node:https')).default : http);

/** Keeps connections to one server open until `signal` aborts. */
export async function keepAliveAgent(url: string, signal: AbortSignal): Promise<http.Agent> {
  const agent = new (await transportFor(url)).Agent({ keepAlive: true });
  signal.addEventListener('abort', () => agent.destroy(), { once: true });
  return agent;
}

/** One call to a control-plane server. Any status is a reply; an error names the host, never the rest of the URL. */
export async function httpCall(url: string, options: CallOptions = {}): Promise<CallReply> {
  const { method, headers, body, signal, agent = false, timeoutMs = 5000, connectTimeoutMs = timeoutMs } = options;
  const transport = await transportFor(url);
  return new Promise((resolve, reject) => {
    const request = transport.request(url, { method, headers, signal, agent, timeout: connectTimeoutMs });
    let answered = false;
    let gaveUp = false;
    const giveUp = (reason: string, Failure: new (message: string) => Error = Error): void => {
      gaveUp = true;
      reject(new Failure(`${peerOf(url)} ${reason}`));
      request.destroy();
    };
    request.setTimeout(timeoutMs);
    request.on('timeout', () => {
      if (request.socket?.connecting) giveUp(`took no connection in ${connectTimeoutMs} ms`, ServerAwayError);
      else giveUp(`has been silent for ${timeoutMs} ms`);
    });
    request.on('error', (error: NodeJS.ErrnoException) => {
      const wasStale = request.reusedSocket && !answered && !gaveUp && error.code === 'ECONNRESET';
      if (wasStale) resolve(httpCall(url, { ...options, agent: undefined }));
      else reject(error);
    });
    // Also covers an answer that is an upgrade, which raises neither a response nor an error.
    request.on('close', () => answered || giveUp('closed the connection'));
    request.on('response', (response) => {
      answered = true;
      const chunks: Buffer[] = [];
      let bytes = 0;
      response.on('data', (chunk: Buffer) => {
        if ((bytes += chunk.length) > MAX_MESSAGE_BYTES) giveUp(`sent more than ${MAX_MESSAGE_BYTES} bytes`);
        else chunks.push(chunk);
      });
      response.on('error', () => giveUp('broke off its answer'));
      response.on('end', () => {
        resolve({
          status: response.statusCode ?? 0,
          headers: response.headers,
          text: Buffer.concat(chunks).toString(),
        });
      });
    });
    request.end(body);
  });
}

/** The JSON of a 200 reply. `what` names the call in errors, which never quote the body. */
export function jsonOf({ status, text }: CallReply, what: string): unknown {
  if (status !== 200) throw statusError(status, `${what} was answered with HTTP ${status}`);
  try {
    return JSON.parse(text);
  } catch {
    throw new Error(`${what} was not answered with JSON`);
  }
}

/** As `jsonOf`, for a reply that may hold a whole configuration. Requests are served while it is parsed. */
export async function longJsonOf(reply: CallReply, what: string): Promise<unknown> {
  if (reply.status !== 200) return jsonOf(reply, what);
  return runInSlices(parseJsonInSteps(reply.text)).catch(() => {
    throw new Error(`${what} was not answered with JSON`);
  });
}
