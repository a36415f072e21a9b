import { STATUS_CODES } from 'node:http';
import { headerLines } from '../../../core/exchange/header-lines.js';
import { sameName } from '../../../core/exchange/header-list.js';

let dateLine: string | undefined;

function currentDateLine(): string {
  if (dateLine !== undefined) return dateLine;
  const now = new Date();
  setTimeout(() => (dateLine = undefined), 1000 - now.getMilliseconds()).unref();
  return (dateLine = `Date: ${now.toUTCString()}\r\n`);
}

/** The status line and the header lines, without the empty line that ends a head. A final response gets a `Date`. */
export function responseHead(status: number, statusText: string | undefined, headers: readonly string[]): string {
  const head = `HTTP/1.1 ${status} ${statusText || (STATUS_CODES[status] ?? '')}\r\n` + headerLines(headers);
  if (status < 200) return head;
  for (let i = 0; i < headers.length; i += 2) if (sameName(headers[i]!, 'date')) return head;
  return head + currentDateLine();
}
