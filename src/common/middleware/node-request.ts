import { IncomingMessage } from 'node:http';
import type { Socket } from 'node:net';
import type { HeaderList } from '../../core/exchange/header-list.js';

/** Node's request object, for code that expects one. It says HTTP/1.1 whatever the client spoke, and nothing feeds it yet. */
export function createNodeRequest(method: string, socket: Socket): IncomingMessage {
  const requestLine = { method, httpVersion: '1.1', httpVersionMajor: 1, httpVersionMinor: 1 };
  return Object.assign(new IncomingMessage(socket), requestLine);
}

/** Lower-case names, and repeated headers joined, as Node gives them. */
export function nodeHeadersOf(list: HeaderList): Record<string, string> {
  const headers = new Map<string, string>();
  for (const [spelling, value] of list) {
    const name = spelling.toLowerCase();
    const earlier = headers.get(name);
    headers.set(name, earlier === undefined ? value : `${earlier}${name === 'cookie' ? ';' : ','} ${value}`);
  }
  return Object.fromEntries(headers);
}
