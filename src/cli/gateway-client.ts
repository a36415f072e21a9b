import { Option } from 'commander';
import { CommandError } from './command-error.js';

export interface GatewayOptions {
  readonly url?: string;
  readonly key?: string;
}

const DEFAULT_URL = 'http://127.0.0.1:9195';
const TIMEOUT_MS = 30_000;

export const urlOption = (): Option => new Option('--url <url>', `a running gateway, such as ${DEFAULT_URL}`);

export const keyOption = (): Option =>
  new Option('--key <key>', 'its local key; the variable keeps it out of the process list').env('YUGATE_KEY');

function baseOf(url: string): string {
  const text = url.includes('://') ? url : `http://${url}`;
  const parsed = URL.canParse(text) ? new URL(text) : undefined;
  if (!parsed || !/^https?:$/.test(parsed.protocol)) throw new CommandError(`--url must be like ${DEFAULT_URL}`);
  return parsed.origin + parsed.pathname.replace(/\/$/, '');
}

interface Answer {
  readonly status: number;
  readonly location: string | undefined;
  readonly text: string;
}

/** Not `fetch`, which refuses some ports and follows redirects, key and all. */
async function send(url: string, key: string, body?: string): Promise<Answer> {
  const { request } = await (url.startsWith('https:') ? import('node:https') : import('node:http'));
  const headers = {
    localKey: Buffer.from(key).toString('latin1'),
    ...(body && { 'content-type': 'application/json' }),
  };
  const options = { method: body ? 'POST' : 'GET', headers, agent: false, signal: AbortSignal.timeout(TIMEOUT_MS) };
  return new Promise((resolve, reject) => {
    const outgoing = request(url, options, (response) => {
      const done = (chunks: Buffer[]) =>
        resolve({
          status: response.statusCode ?? 0,
          location: response.headers.location,
          text: Buffer.concat(chunks).toString(),
        });
      response.toArray().then(done, reject);
    });
    outgoing.on('error', reject).end(body && Buffer.from(body));
  });
}

/** The main port redirects to the management port. The key follows only on the same host, and never from HTTPS to HTTP. */
function managementUrlOf(asked: string, { status, location = '' }: Answer): string | undefined {
  if (status !== 307 || !URL.canParse(location)) return undefined;
  const [from, to] = [new URL(asked), new URL(location)];
  return to.hostname === from.hostname && [from.protocol, 'https:'].includes(to.protocol) ? to.href : undefined;
}

function parseJson(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    return undefined;
  }
}

/** Calls an endpoint behind the local key, by POST when `json` is given. Throws a `CommandError`. */
export async function callGateway(
  { url = DEFAULT_URL, key }: GatewayOptions,
  path: string,
  json?: unknown,
): Promise<unknown> {
  const base = baseOf(url);
  if (!key) throw new CommandError("give the gateway's local key in YUGATE_KEY or with --key");
  const ask = (target: string) =>
    send(target, key, JSON.stringify(json)).catch((error: NodeJS.ErrnoException) => {
      const reason = error.name === 'AbortError' ? 'no answer in 30 s' : (error.code ?? error.message);
      throw new CommandError(`cannot reach ${new URL(target).origin}: ${reason}`);
    });
  const first = await ask(base + path);
  const managementUrl = managementUrlOf(base + path, first);
  const { status, text } = managementUrl ? await ask(managementUrl) : first;
  const answer = parseJson(text);
  const { code, message } = (answer ?? {}) as { code?: unknown; message?: unknown };
  // By default the gateway's own errors have status 200 and a code in the body.
  const routed = typeof code === 'number' && code < 0;
  if (status === 200 && answer !== undefined && !routed) return answer;
  const said = typeof message === 'string' ? `: ${message.slice(0, 200)}` : '';
  if (status === 403) throw new CommandError(`${base} refused the key${said}`);
  if (status === 400) throw new CommandError(`${base} refused the request${said}`);
  if (status === 404 && /management/.test(said)) throw new CommandError(`${base} does not serve ${path}${said}`);
  throw new CommandError(
    `${base} does not serve ${path} (status ${status}); is it Yugate, with shenyu.local.sha512Key set?`,
  );
}
