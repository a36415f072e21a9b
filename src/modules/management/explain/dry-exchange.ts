import type { RequestBody } from '../../../core/exchange/exchange.js';
import type { HeaderList } from '../../../core/exchange/header-list.js';
import { RequestState } from '../../../core/exchange/request-state.js';

const ignore = (): void => {};

/** Has the size that the headers declare, and no bytes. */
function declaredBody(headers: HeaderList): RequestBody {
  const length = headers.has('transfer-encoding') ? undefined : Number(headers.get('content-length') ?? 0) || 0;
  const read = () => Promise.resolve(Buffer.alloc(0));
  return { present: length !== 0, length, read, replace: ignore, tap: ignore, limit: ignore };
}

/** A request that is never sent and never ends. */
export class DryExchange extends RequestState {
  readonly body = declaredBody(this.headers);
  readonly onEnd = ignore;
  readonly abort = ignore;
}
