import type { Reply } from '../exchange/exchange.js';
import { escapeBytes } from '../paths/request-path.js';

const GRPC_TYPE = /^application\/grpc(?:$|[+;])/i;
const UNKNOWN = 2;

/**
 * The code for each HTTP status of the gateway's own answers. gRPC's table for clients is the base; a timeout, a limit
 * and a body that is too large get the codes that a gRPC server would give them.
 */
const CODE_BY_STATUS = new Map([
  [400, 13], // INTERNAL
  [401, 16], // UNAUTHENTICATED
  [403, 7], // PERMISSION_DENIED
  [404, 12], // UNIMPLEMENTED
  [405, 12],
  [408, 4], // DEADLINE_EXCEEDED
  [413, 8], // RESOURCE_EXHAUSTED
  [414, 8],
  [429, 8],
  [431, 8],
  [500, 13],
  [501, 12],
  [502, 14], // UNAVAILABLE
  [503, 14],
  [504, 4],
]);

/** gRPC-Web is not gRPC: its status travels in the body. */
export const isGrpcType = (contentType: string | undefined): boolean =>
  contentType !== undefined && GRPC_TYPE.test(contentType);

/** The fields that end a gRPC call which failed as `httpStatus` says. */
export const grpcStatusFields = (httpStatus: number, message: string): Record<string, string> => ({
  'grpc-status': String(CODE_BY_STATUS.get(httpStatus) ?? UNKNOWN),
  'grpc-message': escapeBytes(Buffer.from(message).toString('latin1'), /[^ -$&-~]/g),
});

/** A failure as gRPC's "trailers-only" response. */
export const grpcReply = (httpStatus: number, message: string, headers?: Reply['headers']): Required<Reply> => ({
  status: 200,
  headers: { ...headers, 'Content-Type': 'application/grpc', ...grpcStatusFields(httpStatus, message) },
  body: '',
});
