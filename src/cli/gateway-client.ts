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

/** Not `fetch`, which refuses some ports and follows redirects, key and all. */
async function send(url: string, key: string, body?: string): Promise<{ status: number; text: string }> {
  const { request } = await (url.startsWith('https:') ? import('node:https') : import('node:http'));
  const headers = {
    localKey: Buffer.from(key).toString('latin1'),
    ...(body && { 'content-type': 'application/json' }),
  };
  const options = { method: body ? 'POST' : 'GET', headers, agent: false, signal: AbortSignal.timeout(TIMEOUT_MS) };
  return new Promise((resolve, reject) => {
    const outgoing = request(url, options, (response) => {
      const done = (chunks: Buffer[]) =>
        resolve({ status: response.statusCode ?? 0, text: Buffer.concat(chunks).toString() });
      response.toArray().then(done, reject);
    });
    outgoing.on('error', reject).end(body && Buffer.from(body));
  });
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
  const { status, text } = await send(base + path, key, JSON.stringify(json)).catch((error: NodeJS.ErrnoException) => {
    throw new CommandError(
      `cannot reach ${base}: ${error.name === 'AbortError' ? 'no answer in 30 s' : (error.code ?? error.message)}`,
    );
  });
  const answer = parseJson(text);
  const { code, message } = (answer ?? {}) as { code?: unknown; message?: unknown };
  // By default the gateway's own errors have status 200 and a code in the body.
  const routed = typeof code === 'number' && code < 0;
  if (status === 200 && answer !== undefined && !routed) return answer;
  const said = typeof message === 'string' ? `: ${message.slice(0, 200)}` : '';
  if (status === 403) throw new CommandError(`${base} refused the key${said}`);
  if (status === 400) throw new CommandError(`${base} refused the request${said}`);
  throw new CommandError(
    `${base} does not serve ${path} (status ${status}); is it Yugate, with shenyu.local.sha512Key set?`,
  );
}
