import { createHash, createHmac } from 'node:crypto';
import type { Agent } from 'node:http';
import { baseUrl, peerOf } from '../../../common/control-plane/addresses.js';
import {
  type CallOptions,
  type CallReply,
  httpCall,
  jsonOf,
  keepAliveAgent,
} from '../../../common/control-plane/http-call.js';
import { Fields } from '../../../core/model/fields.js';
import type { Link } from '../source.js';
import type { NacosSyncConfig } from './nacos.config.js';

const GROUP = 'DEFAULT_GROUP';
const FORM = { 'Content-Type': 'application/x-www-form-urlencoded' };
/** Nacos holds a poll for at least ten seconds, whatever it is asked. */
const HOLD_MS = { min: 10_000, max: 30_000 };

export interface Content {
  readonly text?: string;
  /** Empty for a key that does not exist. */
  readonly md5: string;
}

async function acmServers(endpoint: string, options: CallOptions): Promise<string[]> {
  const url = `${baseUrl(endpoint, 8080)}/nacos/serverlist`;
  const { status, text } = await httpCall(url, options);
  const servers = text.split(/\s+/).filter(Boolean);
  if (status === 200 && servers.length > 0) return servers;
  throw new Error(`${peerOf(url)} listed no ACM servers (HTTP ${status})`);
}

/** The v1 config API of one Nacos server. */
export class NacosClient {
  private token?: Promise<string>;
  private renewAt = Infinity;

  private constructor(
    private readonly base: string,
    private readonly config: NacosSyncConfig,
    private readonly defaults: { readonly signal: AbortSignal; readonly timeoutMs: number; readonly agent: Agent },
  ) {}

  static async open(config: NacosSyncConfig, { signal, pick }: Link, timeoutMs: number): Promise<NacosClient> {
    const { enabled, endpoint = '' } = config.acm;
    const server = baseUrl(pick(enabled ? await acmServers(endpoint, { signal, timeoutMs }) : config.url), 8848);
    const base = baseUrl(`${server}/${config.contextPath.replace(/^\//, '')}`);
    return new NacosClient(base, config, { signal, timeoutMs, agent: await keepAliveAgent(base, signal) });
  }

  async read(dataId: string): Promise<Content> {
    const reply = await this.call('configs', { dataId }, {});
    if (reply.status === 404) return { md5: '' };
    const text = this.textOf(reply, 'a read');
    return { text, md5: String(reply.headers['content-md5'] ?? createHash('md5').update(text).digest('hex')) };
  }

  /** Waits until some of these keys differ from the server's, and names them; or names none after the hold. */
  async changedAmong(contents: readonly (readonly [string, Content])[], signal: AbortSignal): Promise<string[]> {
    const tenant = this.config.tenant();
    const lines = contents.map(([dataId, { md5 }]) => [dataId, GROUP, md5, ...(tenant ? [tenant] : [])].join('\x02'));
    const body = new URLSearchParams({ 'Listening-Configs': `${lines.join('\x01')}\x01` }).toString();
    const { timeoutMs } = this.defaults;
    const holdMs = Math.min(HOLD_MS.max, Math.max(HOLD_MS.min, timeoutMs));
    const headers = { ...FORM, 'Long-Pulling-Timeout': String(holdMs) };
    const options = {
      method: 'POST',
      headers,
      body,
      signal,
      timeoutMs: holdMs + timeoutMs,
      connectTimeoutMs: timeoutMs,
    };
    const answer = this.textOf(await this.call('configs/listener', {}, options), 'a poll');
    const changed = new URLSearchParams(`keys=${answer.trim()}`).get('keys') ?? '';
    return changed
      .split('\x01')
      .flatMap((line) => line.split('\x02', 1))
      .filter(Boolean);
  }

  private textOf({ status, text }: CallReply, what: string): string {
    if (status !== 200) throw new Error(`${what} at ${peerOf(this.base)} was answered with HTTP ${status}`);
    return text;
  }

  private async call(path: string, parameters: Record<string, string>, options: CallOptions): Promise<CallReply> {
    const send = async (token?: Promise<string>) => {
      const query = new URLSearchParams({ ...parameters, group: GROUP });
      if (this.config.tenant()) query.set('tenant', this.config.tenant());
      if (token) query.set('accessToken', await token);
      const headers = { ...options.headers, ...this.signature() };
      return httpCall(`${this.base}/v1/cs/${path}?${query.toString()}`, { ...this.defaults, ...options, headers });
    };
    if (this.config.acm.enabled || !this.config.username) return send();
    const token = this.currentToken(Date.now() >= this.renewAt);
    const reply = await send(token);
    return reply.status === 401 || reply.status === 403 ? send(this.currentToken(token === this.token)) : reply;
  }

  private currentToken(isSpent: boolean): Promise<string> {
    if (isSpent || !this.token) this.token = this.logIn();
    return this.token;
  }

  private async logIn(): Promise<string> {
    this.renewAt = Infinity;
    const { username = '', password = '' } = this.config;
    const body = new URLSearchParams({ username, password }).toString();
    const reply = await httpCall(`${this.base}/v1/auth/login`, {
      ...this.defaults,
      method: 'POST',
      headers: FORM,
      body,
    });
    const what = `the login at ${peerOf(this.base)}`;
    const answer = new Fields(jsonOf(reply, what), `the answer to ${what}`);
    this.renewAt = Date.now() + 900 * (answer.number('tokenTtl') || Infinity);
    return answer.text('accessToken');
  }

  private signature(): Record<string, string> {
    const { enabled, accessKey, secretKey } = this.config.acm;
    if (!enabled || !accessKey || !secretKey) return {};
    const timestamp = String(Date.now());
    const signed = [this.config.tenant(), GROUP, timestamp].filter(Boolean).join('+');
    const signature = createHmac('sha1', secretKey).update(signed).digest('base64');
    return { 'Spas-AccessKey': accessKey, Timestamp: timestamp, 'Spas-Signature': signature };
  }
}
