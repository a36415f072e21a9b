import { createCipheriv } from 'node:crypto';
import { Fields } from '../../core/model/fields.js';
import type { KeyFinding } from '../key-finding.js';
import { baseUrl, peerOf } from './addresses.js';
import { type CallOptions, type CallReply, httpCall, longJsonOf } from './http-call.js';

const DAY_MS = 86_400_000;

export interface AdminCredentials {
  readonly username?: string;
  readonly password?: string;
  readonly aesSecretKey?: string;
  readonly aesSecretIv?: string;
}

/** For a config class's `check`; `keys` are its names for the two settings. */
export function checkAes({ aesSecretKey, aesSecretIv }: AdminCredentials, keys: [string, string]): KeyFinding[] {
  const findings: KeyFinding[] = [];
  if (!aesSecretKey !== !aesSecretIv) {
    const [given, missing] = aesSecretKey ? keys : [keys[1], keys[0]];
    return [{ key: given, message: `is not used without ${missing}`, warning: true }];
  }
  if (aesSecretKey && ![16, 24, 32].includes(Buffer.byteLength(aesSecretKey))) {
    findings.push({ key: keys[0], message: 'must be 16, 24 or 32 bytes long' });
  }
  if (aesSecretIv && Buffer.byteLength(aesSecretIv) !== 16) {
    findings.push({ key: keys[1], message: 'must be 16 bytes long' });
  }
  return findings;
}

function passwordToSend({ password = '', aesSecretKey, aesSecretIv }: AdminCredentials): string {
  if (!aesSecretKey || !aesSecretIv) return password;
  const key = Buffer.from(aesSecretKey);
  const cipher = createCipheriv(`aes-${key.length * 8}-cbc`, key, Buffer.from(aesSecretIv));
  return Buffer.concat([cipher.update(password), cipher.final()]).toString('base64');
}

/** Calls one shenyu-admin, logging in when there is no token, when it is about to expire, and when it is refused. */
export class AdminClient {
  readonly peer: string;
  /** How often admin has refused a token that it gave. */
  refusedTokens = 0;
  private readonly base: string;
  private token?: { readonly value: string; readonly renewAt: number };

  constructor(
    address: string,
    private readonly credentials: AdminCredentials,
  ) {
    this.base = baseUrl(address);
    this.peer = peerOf(this.base);
  }

  async call(path: string, options: CallOptions = {}): Promise<CallReply> {
    const send = (token: string) =>
      httpCall(this.base + path, { ...options, headers: { ...options.headers, 'X-Access-Token': token } });
    if (this.token && Date.now() < this.token.renewAt) {
      const reply = await send(this.token.value);
      if (reply.status !== 401) return reply;
      this.refusedTokens++;
    }
    return send(await this.logIn(options));
  }

  /** The `data` of admin's envelope. Admin reports most failures inside an HTTP 200. */
  async data(path: string, options?: CallOptions): Promise<unknown> {
    return this.unwrap(await this.call(path, options), path.replace(/\?.*/, ''));
  }

  private async logIn({ signal, timeoutMs, connectTimeoutMs }: CallOptions): Promise<string> {
    this.token = undefined;
    const query = new URLSearchParams({
      userName: this.credentials.username ?? '',
      password: passwordToSend(this.credentials),
    });
    const url = `${this.base}/platform/login?${query.toString()}`;
    const reply = await httpCall(url, { signal, timeoutMs, connectTimeoutMs });
    const data = new Fields(await this.unwrap(reply, 'the login'));
    const value = data.text('token');
    if (!value) throw new Error(`the login at ${this.peer} gave no token`);
    this.token = { value, renewAt: Date.now() + 0.9 * (data.number('expiredTime') || DAY_MS) };
    return value;
  }

  private async unwrap(reply: CallReply, call: string): Promise<unknown> {
    const what = `${call} at ${this.peer}`;
    const envelope = new Fields(await longJsonOf(reply, what), `the answer to ${what}`);
    const code = envelope.number('code');
    if (code === 200) return envelope.raw.data;
    throw new Error(`${what} was refused with code ${code}: ${this.withoutSecrets(envelope.text('message'))}`);
  }

  /** A server's message may repeat what it was sent. */
  private withoutSecrets(message: string): string {
    const sent = passwordToSend(this.credentials);
    const encoded = new URLSearchParams({ p: sent }).toString().slice(2);
    const secrets = [this.credentials.password, sent, encoded, this.token?.value];
    return secrets.reduce<string>((text, secret) => (secret ? text.replaceAll(secret, '***') : text), message);
  }
}
