import type { ServerResponse } from 'node:http';
import { errorReply, type ErrorStatusMode } from '../../../core/errors/error-reply.js';
import type { GatewayError } from '../../../core/errors/gateway-error.js';

export function sendError(response: ServerResponse, error: GatewayError, mode: ErrorStatusMode): void {
  const { status, headers, body } = errorReply(error, mode);
  for (const [name, value] of Object.entries(headers)) response.setHeader(name, value);
  response.setHeader('Content-Length', Buffer.byteLength(body));
  response.statusCode = status;
  response.end(body);
}
