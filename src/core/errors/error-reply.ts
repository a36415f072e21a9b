import type { Reply } from '../exchange/exchange.js';
import type { GatewayError } from './gateway-error.js';

export type ErrorStatusMode = 'shenyu' | 'http';

const STATUS_BY_CODE = new Map([
  [-107, 404],
  [-102, 404],
  [-106, 503],
  [-108, 503],
  [-109, 503],
  [-119, 503],
  [-103, 502],
]);

/** The status under `yugate.errors.status: http`. */
export function httpStatus({ status, code, kind }: GatewayError): number {
  if (kind === 'timeout') return 504;
  if (kind === 'connection') return 502;
  if (code >= 400 && code < 500) return code;
  return STATUS_BY_CODE.get(code) ?? (status === 200 ? 500 : status);
}

/** The one place where an error becomes a response. */
export function errorReply(error: GatewayError, mode: ErrorStatusMode): Required<Reply> {
  return {
    status: mode === 'http' ? httpStatus(error) : error.status,
    headers: { ...error.headers, 'Content-Type': 'application/json' },
    body: JSON.stringify({ code: error.code, message: error.message }),
  };
}
