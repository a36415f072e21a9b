import type { HeaderList } from '../../core/exchange/header-list.js';

export const FORM_TYPE = 'application/x-www-form-urlencoded';

/** The `Content-Type` in lower case, without its parameters; empty when there is none. */
export const mediaTypeOf = (headers: HeaderList): string =>
  (headers.get('content-type') ?? '').split(/[;,]/, 1)[0]!.trim().toLowerCase();

export const isJsonType = (type: string): boolean => /[/+]json$/.test(type) && !isStreamType(type);

/** A response of such a type may never end, so it cannot be collected. */
export const isStreamType = (type: string): boolean =>
  /^(text\/event-stream|application\/(x-ndjson|stream\+json)|multipart\/x-mixed-replace)$/.test(type);
