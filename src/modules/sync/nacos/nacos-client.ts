import { createHmac } from 'node:crypto';
import type { Agent } from 'node:http';
import { baseUrl, peerOf } from '../../../common/control-plane/addresses.js';
import { Backoff, pause } from '../../../common/control-plane/backoff.js';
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
/** A key is being written (409), or the server is limiting its readers. */
const PASSING_REFUSALS = [409, 429, 503];
const READ_RETRIES = 7;
const READ_BACKOFF = { minMs: 100, maxMs: 1000 };
const NO_SUCH_KEY = 'config data not exist';
/** Which letters a key may have depends on the server's version and settings. */
const ILLEGAL_KEY = /invalid dataId|'dataId' is illegal/;
const SERVER_ADDRESS = /^(?:https?:\/\/)?(?:[\w.-]+|\[[\da-f:.]+\])(?::\d+)?$/i;

export interface Content {
  readonly text?: string;
  /** Empty for a key that does not exist. */
  readonly md5: string;
  /** The server takes no key of this name, and would refuse a whole poll that named it. */
  readonly isIllegal?: boolean;
}

/** The access token, or why the server gave none. */
type Login = string | Error;

const isUnauthorized = ({ status }: CallReply): boolean => status === 401 || status === 403;

async function acmServers(endpoint: string, options: CallOptions): Promise<string[]> {
  const url = `${baseUrl(endpoint, 8080)}/nacos/serverlist`;
  const { status, text } = await httpCall(url, options);
  const servers = text.trim().split(/\s*\n\s*/);
  if (status === 200 && servers.every((server) => SERVER_ADDRESS.test(server))) return servers;
  throw new Error(`${peerOf(url)} listed no ACM servers (HTTP ${status})`);
}

/** The v1 config API of one Nacos server. */
export class NacosClient {
  private readonly tenant: string;
  private login?: Promise<Login>;
  private renewAt = Infinity;

  private constructor(
    private readonly base: string,
    private readonly config: NacosSyncConfig,
    private readonly defaults: { readonly signal: AbortSignal; readonly timeoutMs: number; readonly agent: Agent },
  ) {
    // Nacos 2 takes these names for the public namespace in a read, but not in a poll. No name works in both.
    this.tenant = config
      .tenant()
      .trim()
      .replace(/^(?:public|null)$/i, '');
  }

  static async open(config: NacosSyncConfig, { signal, pick }: Link, timeoutMs: number): Promise<NacosClient> {
    const { enabled, endpoint = '' } = config.acm;
    const server = baseUrl(pick(enabled ? await acmServers(endpoint, { signal, timeoutMs }) : config.url), 8848);
    const base = baseUrl(`${server}/${config.contextPath.replace(/^\//, '')}`);
    return new NacosClient(base, config, { signal, timeoutMs, agent: await keepAliveAgent(base, signal) });
  }

  /** Only Nacos's own words mean that a key is absent: an ingress, or a Nacos without this API, also answers 404. */
  async read(dataId: string): Promise<Content> {
    const { status, headers, text } = await this.readPatiently(dataId);
    const md5 = headers['content-md5'];
    if (status === 200 && md5) return { text, md5: String(md5) };
    if (status === 404 && text.includes(NO_SUCH_KEY)) return { md5: '' };
    if (status === 400 && ILLEGAL_KEY.test(text)) return { md5: '', isIllegal: true };
    const answered = `a read at ${peerOf(this.base)} was answered with HTTP ${status}`;
    if (status !== 200 && status !== 404) throw new Error(answered);
    throw new Error(
      `${answered}, but not by Nacos's v1 config API; check the address, contextPath and Nacos's version`,
    );
  }

  /** Waits until some of these keys differ from the server's, and names them; or names none after the hold. */
  async changedAmong(contents: readonly (readonly [string, Content])[], signal: AbortSignal): Promise<string[]> {
    const { tenant } = this;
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
    const { status, text } = await this.call('configs/listener', {}, options);
    const what = `a poll at ${peerOf(this.base)}`;
    if (status !== 200) throw new Error(`${what} was answered with HTTP ${status}`);
    const changed = (new URLSearchParams(`keys=${text.trim()}`).get('keys') ?? '').split('\x01').filter(Boolean);
    if (changed.some((line) => !line.includes('\x02'))) throw new Error(`${what} was not answered with a list of keys`);
    return changed.flatMap((line) => line.split('\x02', 1));
  }

  private async readPatiently(dataId: string): Promise<CallReply> {
    const backoff = new Backoff(READ_BACKOFF);
    for (let retries = 0; ; retries++) {
      const reply = await this.call('configs', { dataId }, {});
      if (!PASSING_REFUSALS.includes(reply.status) || retries === READ_RETRIES) return reply;
      await pause(backoff.nextMs(), this.defaults.signal);
    }
  }

  /** A server with authentication off may refuse the login, which therefore counts only if the call is refused too. */
  private async call(path: string, parameters: Record<string, string>, options: CallOptions): Promise<CallReply> {
    const send = (login?: Login) => {
      const query = new URLSearchParams({ ...parameters, group: GROUP });
      if (this.tenant) query.set('tenant', this.tenant);
      if (typeof login === 'string') query.set('accessToken', login);
      const headers = { ...options.headers, ...this.signature() };
      return httpCall(`${this.base}/v1/cs/${path}?${query.toString()}`, { ...this.defaults, ...options, headers });
    };
    if (this.config.acm.enabled || !this.config.username) return send();
    const earlier = this.login;
    let login = this.currentLogin(Date.now() >= this.renewAt);
    let reply = await send(await login);
    if (isUnauthorized(reply) && login === earlier) {
      login = this.currentLogin(login === this.login);
      reply = await send(await login);
    }
    const outcome = await login;
    if (isUnauthorized(reply) && typeof outcome !== 'string') throw outcome;
    return reply;
  }

  private currentLogin(isSpent: boolean): Promise<Login> {
    if (isSpent || !this.login) this.login = this.logIn();
    return this.login;
  }

  private async logIn(): Promise<Login> {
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
    try {
      const answer = new Fields(jsonOf(reply, what), `the answer to ${what}`);
      this.renewAt = Date.now() + 900 * (answer.number('tokenTtl') || Infinity);
      return answer.text('accessToken') || new Error(`${what} gave no token`);
    } catch (refusal) {
      return refusal as Error;
    }
  }

  private signature(): Record<string, string> {
    const { enabled, accessKey, secretKey } = this.config.acm;
    if (!enabled || !accessKey || !secretKey) return {};
    const timestamp = String(Date.now());
    const signed = [this.tenant, GROUP, timestamp].filter(Boolean).join('+');
    const signature = createHmac('sha1', secretKey).update(signed).digest('base64');
    return { 'Spas-AccessKey': accessKey, Timestamp: timestamp, 'Spas-Signature': signature };
  }
}
