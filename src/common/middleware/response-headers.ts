import type { ServerResponse } from 'node:http';
import type { HeaderList } from '../../core/exchange/header-list.js';

/** They describe the upstream's body, which middleware never sees, so its changes to them would corrupt the response. */
const BODY_HEADERS = new Set(['content-encoding', 'content-length', 'transfer-encoding']);

/** Both sides' values of these are sent. Of any other header, the middleware's value wins. */
const ADDITIVE_HEADERS = new Set(['set-cookie', 'vary', 'link']);

const valuesOf = (response: ServerResponse, name: string): string[] =>
  [response.getHeader(name) ?? []].flat().map(String);

function copyHeader(response: ServerResponse, name: string, headers: HeaderList): void {
  const values = valuesOf(response, name);
  if (values.join('\n') === headers.getAll(name).join('\n') && values.length > 0 === headers.has(name)) return;
  headers.delete(name);
  for (const value of values) headers.appendBytes(name, value);
}

const rawNamesOf = (response: ServerResponse): string[] =>
  (response as ServerResponse & { getRawHeaderNames(): string[] }).getRawHeaderNames();

/** Carries the headers that middleware sets, or removes, over to the response that the client gets. */
export class ResponseHeaders {
  /** Middleware such as helmet removes a header before the upstream has sent it. */
  private readonly removed = new Set<string>();

  constructor(private readonly response: ServerResponse) {
    const removeHeader = response.removeHeader.bind(response);
    response.removeHeader = (name) => {
      removeHeader(name);
      this.removed.add(name.toLowerCase());
    };
  }

  /** For an answer that the middleware wrote itself. */
  copyTo(headers: HeaderList): void {
    for (const name of rawNamesOf(this.response)) copyHeader(this.response, name, headers);
  }

  /** For the upstream's or the gateway's response. Middleware that waits for `writeHead` sees it, and may still edit. */
  mergeInto(headers: HeaderList, status: number): void {
    const { response } = this;
    const names = new Set(Array.from(headers, ([name]) => name.toLowerCase()));
    for (const name of names) {
      const isDecided = response.hasHeader(name) ? !ADDITIVE_HEADERS.has(name) : this.removed.has(name);
      if (isDecided && !BODY_HEADERS.has(name)) continue;
      const values = [...headers.getAll(name), ...(ADDITIVE_HEADERS.has(name) ? valuesOf(response, name) : [])];
      response.setHeader(name, values.length === 1 ? values[0]! : values);
    }
    response.writeHead(status);
    for (const name of [...rawNamesOf(response), ...names]) {
      if (!BODY_HEADERS.has(name.toLowerCase())) copyHeader(response, name, headers);
    }
  }
}
