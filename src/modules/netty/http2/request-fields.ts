import { METHODS } from 'node:http';

/** Those that Node's HTTP/1 parser takes. Another spelling, such as `delete`, could slip past a guard's condition. */
const KNOWN_METHODS = new Set(METHODS);
/** As for Node's HTTP/1 parser: only visible ASCII, so nothing that would end or split a request line. */
const ORIGIN_FORM = /^\/[\x21-\x7e]*$/;
const SIGN_IN = /^(ntlm|negotiate)(?:\s+(.*))?$/i;

/** The HEADERS frame that opens a stream, in the form that HTTP/1.1 gives a request. */
export class RequestFields {
  method = '';
  target = '';
  /** As `Downstream` wants them. */
  readonly headers: string[] = [];
  contentType: string | undefined = undefined;
  length: number | undefined = undefined;
  expectation: string | undefined = undefined;
  /** The request starts an NTLM sign-in, which takes several requests on one connection. */
  needsHttp1 = false;
  private host: string | undefined = undefined;

  /** nghttp2 has checked that names are in lower case, and that each pseudo-header comes once and first. */
  constructor(raw: readonly string[]) {
    const { headers } = this;
    let cookieAt = 0;
    for (let i = 0; i < raw.length; i += 2) {
      const name = raw[i]!;
      const value = raw[i + 1]!;
      if (name === ':method') this.method = value;
      else if (name === ':path') this.target = value;
      else if (name === ':authority' || name === 'host') this.addHost(value);
      else if (name === 'cookie' && cookieAt > 0) headers[cookieAt] += `; ${value}`;
      else if (!name.startsWith(':')) {
        headers.push(name, value);
        if (name === 'cookie') cookieAt = headers.length - 1;
        else this.note(name, value);
      }
    }
  }

  /** The status that refuses a request which HTTP/1.1 could not carry or would refuse, or 0 for a sound one. */
  statusOfFault(): number {
    const { method, target, expectation } = this;
    if (method === 'CONNECT') return 405;
    if (!KNOWN_METHODS.has(method)) return 501;
    if (!ORIGIN_FORM.test(target) && !(target === '*' && method === 'OPTIONS')) return 400;
    return expectation === undefined || expectation === '100-continue' ? 0 : 417;
  }

  /** RFC 9113, 8.3.1: `host` may stand in for `:authority` or repeat it, but not name another. Two are refused. */
  private addHost(value: string): void {
    if (this.host?.toLowerCase() !== value.toLowerCase()) this.headers.push('host', (this.host = value));
  }

  private note(name: string, value: string): void {
    if (name === 'content-type') this.contentType ??= value;
    else if (name === 'content-length') this.length = Number(value);
    else if (name === 'expect') this.expectation = value.toLowerCase();
    else if (name === 'authorization') this.needsHttp1 ||= isNtlm(value);
  }
}

/** Negotiate carries an NTLM message either bare or inside SPNEGO. Kerberos needs only the one request. */
function isNtlm(authorization: string): boolean {
  const [, scheme, token = ''] = SIGN_IN.exec(authorization) ?? [];
  if (scheme === undefined) return false;
  return scheme.toLowerCase() === 'ntlm' || Buffer.from(token, 'base64').includes('NTLMSSP\0');
}
