import { trimValue } from '../../../../core/exchange/header-lines.js';
import { sameName } from '../../../../core/exchange/header-list.js';

const TOKEN = "[!#$%&'*+.^_`|~0-9A-Za-z-]+";
const TEXT = '[\\t\\x20-\\x7e\\x80-\\xff]*';

const TIDY_HEAD = new RegExp(`^HTTP/1\\.\\d [1-9]\\d\\d(?: ${TEXT})?\\r\\n(?:${TOKEN}:${TEXT}\\r\\n)*$`);
const STATUS_LINE = /^HTTP\/1\.\d [1-9]\d\d(?: [^\r]*)?$/;
const FIELD_LINE = new RegExp(`^(${TOKEN})([ \\t]*):${TEXT}$`);
const FOLDED_LINE = new RegExp(`^[ \\t]${TEXT}$`);
const LENGTH = /^\d+$/;
const CLOSE_OPTION = /(?:^|,)[ \t]*close[ \t]*(?:,|$)/i;
const KEEP_ALIVE_OPTION = /(?:^|,)[ \t]*keep-alive[ \t]*(?:,|$)/i;
const KEEP_ALIVE_SECONDS = /timeout=(\d{1,6})/i;

/** Places in `HTTP/1.1 200 OK`. */
const MINOR_VERSION_AT = 7;
const STATUS_AT = 9;
const REASON_AT = 13;

export const NO_LENGTH = -1;

/** What the upstream sent is not a reply that can be passed on. The message never quotes it, as it may be secret. */
export class MalformedReply extends Error {
  constructor(fault: string) {
    super(`the upstream's reply ${fault}`);
  }
}

/** How long a `Keep-Alive` header says that an idle connection is kept. */
export const keepAliveMsOf = (value: string): number => Number(KEEP_ALIVE_SECONDS.exec(value)?.[1] ?? Infinity) * 1000;

/** Adds a line of a head or of trailers to `fields`. True if it needed a repair that RFC 9112 (5.1, 5.2) allows. */
export function addFieldLine(fields: string[], line: string): boolean {
  if (fields.length > 0 && FOLDED_LINE.test(line)) {
    const [before, more] = [fields.pop()!, trimValue(line)];
    fields.push(before && more ? `${before} ${more}` : before || more);
    return true;
  }
  const match = FIELD_LINE.exec(line);
  if (match === null) throw new MalformedReply('has a malformed header line');
  fields.push(match[1]!, trimValue(line, line.indexOf(':') + 1));
  return match[2] !== '';
}

export function dropFields(fields: string[], lowerName: string): void {
  let kept = 0;
  for (let i = 0; i < fields.length; i += 2) {
    if (sameName(fields[i]!, lowerName)) continue;
    fields[kept++] = fields[i]!;
    fields[kept++] = fields[i + 1]!;
  }
  fields.length = kept;
}

/** A status line and its headers, with what they say of the body and of the connection. */
export class ResponseHead {
  readonly status: number;
  readonly statusText: string;
  readonly headers: string[] = [];
  length = NO_LENGTH;
  isChunked = false;
  /** The upstream means to keep the connection open. */
  keepsAlive = false;
  /** How long the upstream keeps an idle connection, if it says so. */
  keepAliveMs = Infinity;
  /** The headers that frame the body repeat or contradict each other. */
  isAmbiguous = false;
  private readonly isHttp10: boolean;

  private constructor(text: string, lineEnd: number) {
    this.isHttp10 = text[MINOR_VERSION_AT] === '0';
    this.status = Number(text.slice(STATUS_AT, STATUS_AT + 3));
    this.statusText = text.slice(REASON_AT, lineEnd);
  }

  /** A head that needs no repair, without its empty last line. Undefined for any other text. */
  static ofTidyText(text: string): ResponseHead | undefined {
    if (!TIDY_HEAD.test(text)) return undefined;
    let lineEnd = text.indexOf('\r');
    const head = new ResponseHead(text, lineEnd);
    for (let start = lineEnd + 2; start < text.length; start = lineEnd + 2) {
      const colon = text.indexOf(':', start);
      lineEnd = text.indexOf('\r', colon);
      head.headers.push(text.slice(start, colon), trimValue(text, colon + 1, lineEnd));
    }
    return head;
  }

  /** A head whose headers are still to be added. */
  static ofStatusLine(line: string): ResponseHead {
    if (!STATUS_LINE.test(line)) throw new MalformedReply('does not begin with an HTTP/1 status line');
    return new ResponseHead(line, line.length);
  }

  /** Call it when the headers are complete. It leaves one `content-length` at most, and none beside chunks. */
  readFraming(): void {
    const { headers } = this;
    let closes = false;
    let persists = !this.isHttp10;
    for (let i = 0; i < headers.length; i += 2) {
      const name = headers[i]!;
      const value = headers[i + 1]!;
      if (sameName(name, 'content-length')) this.readLength(value);
      else if (sameName(name, 'transfer-encoding')) this.readCoding(value);
      else if (sameName(name, 'keep-alive')) this.keepAliveMs = Math.min(this.keepAliveMs, keepAliveMsOf(value));
      else if (sameName(name, 'connection')) {
        closes ||= CLOSE_OPTION.test(value);
        persists ||= KEEP_ALIVE_OPTION.test(value);
      }
    }
    this.keepsAlive = persists && !closes;
    // Chunks overrule a length, and HTTP/1.0 has no chunks (RFC 9112, 6.1 and 6.3).
    if (this.isChunked && (this.length !== NO_LENGTH || this.isHttp10)) this.isAmbiguous = true;
    if (!this.isAmbiguous) return;
    dropFields(headers, 'content-length');
    if (this.isChunked) this.length = NO_LENGTH;
    else headers.push('content-length', String(this.length));
  }

  /** One number may be repeated, in a list or in further lines (RFC 9110, 8.6). */
  private readLength(value: string): void {
    if (value.includes(',')) {
      for (const item of value.split(',')) this.readLength(trimValue(item));
      return;
    }
    const length = LENGTH.test(value) ? Number(value) : NaN;
    if (!Number.isSafeInteger(length)) throw new MalformedReply('has an invalid Content-Length');
    if (this.length !== NO_LENGTH) {
      if (this.length !== length) throw new MalformedReply('has two different lengths');
      this.isAmbiguous = true;
    }
    this.length = length;
  }

  /** `Transfer-Encoding` is not forwarded, so the client would take a body in any other coding for the plain one. */
  private readCoding(value: string): void {
    if (this.isChunked || !sameName(value, 'chunked')) {
      throw new MalformedReply('has a transfer coding other than chunked');
    }
    this.isChunked = true;
  }
}
