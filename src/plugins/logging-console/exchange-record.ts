import type { Exchange, ExchangeResult } from '../../core/exchange/exchange.js';
import { HeaderList } from '../../core/exchange/header-list.js';
import { decodeComponent, fromBytes, pairsOf } from '../../core/exchange/url-encoding.js';
import { CREDENTIAL_NAME } from '../shared/credentials.js';
import { requestUri } from '../shared/request-uri.js';
import { BodySample } from './body-sample.js';
import { type Keywords, Masker } from './masker.js';

/** Nobody's text may start a line of the entry, or drive the terminal that shows it. */
const escaped = (line: string): string =>
  line.replace(/[\p{Cc}\u2028\u2029]/gu, (char) => `\\u${char.charCodeAt(0).toString(16).padStart(4, '0')}`);

const block = (name: string, lines: string[]): string[] =>
  lines.some(Boolean) ? [`[${name} Start]`, ...lines, `[${name} End]`] : [];

function headerLines(headers: HeaderList, masker: Masker): string[] {
  return [...headers].map(([name, bytes]) => {
    const text = fromBytes(bytes);
    return `${name}: ${masker.value(name, /^(referer|(content-)?location)$/i.test(name) ? masker.url(text) : text)}`;
  });
}

/** Watches one exchange, without changing it or holding it up. */
export class ExchangeRecord {
  private readonly requestBody = new BodySample();
  private readonly responseBody = new BodySample();
  private responseHeaders = new HeaderList();

  constructor(private readonly exchange: Exchange) {
    if (exchange.body.present) exchange.body.tap(this.requestBody.add);
    exchange.onResponse((response) => response.body.tap(this.responseBody.add));
    exchange.onHead((headers) => (this.responseHeaders = headers));
  }

  entry({ status, error }: ExchangeResult, keywords: Keywords | undefined): string {
    const { exchange, responseHeaders } = this;
    const masker = new Masker(keywords, exchange.attributes.get(CREDENTIAL_NAME) as string | undefined);
    const parameters = pairsOf(exchange.query).map(([rawName, value = '']) => {
      const name = decodeComponent(rawName);
      return `${name}: ${masker.value(name, decodeComponent(value))}`;
    });
    const lines = [
      `Request Uri: ${masker.value('requestUri', masker.url(requestUri(exchange)))}`,
      `Request Method: ${masker.value('requestMethod', exchange.method)}`,
      ...block('Request Headers', headerLines(exchange.headers, masker)),
      ...block('Query Params', parameters),
      ...block('Request Body', [this.requestBody.describe(exchange.headers, masker)]),
      `Response Code: ${status}`,
      ...(error ? [`Gateway Error: ${error.code} ${error.message}`] : []),
      ...block('Response Headers', headerLines(responseHeaders, masker)),
      ...block('Response Body', [this.responseBody.describe(responseHeaders, masker)]),
    ];
    return lines.map(escaped).join('\n');
  }
}
