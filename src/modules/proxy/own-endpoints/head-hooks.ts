import type { IncomingMessage, OutgoingHttpHeaders, ServerResponse } from 'node:http';
import type { HeadHook } from '../../../core/exchange/exchange.js';
import { HeaderList } from '../../../core/exchange/header-list.js';
import { runHeadHooks } from '../client-response.js';

/** Nest's router. */
export type OwnEndpoints = (request: IncomingMessage, response: ServerResponse) => void;

/** Has the head hooks, such as that of CORS, also run for a response that one of Nest's controllers writes. */
export function applyHeadHooks(response: ServerResponse, hooks: readonly HeadHook[]): void {
  const writeHead = response.writeHead.bind(response);
  response.writeHead = (status: number, ...rest: unknown[]) => {
    const given = rest.find((argument) => typeof argument === 'object') as OutgoingHttpHeaders | undefined;
    for (const [name, value] of Object.entries(given ?? {})) if (value !== undefined) response.setHeader(name, value);
    const headers = new HeaderList();
    for (const name of response.getHeaderNames()) {
      for (const value of [response.getHeader(name)].flat()) headers.appendBytes(name, String(value));
    }
    const before = response.getHeaderNames();
    runHeadHooks(hooks, headers, status);
    for (const name of before) if (!headers.has(name)) response.removeHeader(name);
    for (const [name] of headers) response.setHeader(name, headers.getAll(name));
    return writeHead(status);
  };
}
