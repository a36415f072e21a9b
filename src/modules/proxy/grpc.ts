import { httpStatus } from '../../core/errors/error-reply.js';
import { GatewayError } from '../../core/errors/gateway-error.js';
import { grpcReply, grpcStatusFields, isGrpcType } from '../../core/errors/grpc-status.js';
import type { Answer, Reply } from '../../core/exchange/exchange.js';
import { HeaderList, sameName } from '../../core/exchange/header-list.js';
import { LONGEST_TIMER_MS } from '../../core/timers.js';
import type { Downstream } from './downstream.js';

const TIMEOUT = /^(\d{1,8})([HMSmun])$/;
const UNIT_MS: Readonly<Record<string, number>> = { H: 3_600_000, M: 60_000, S: 1000, m: 1, u: 1e-3, n: 1e-6 };

export const DEADLINE_EXCEEDED = new GatewayError(504, 504, 'The deadline of the call has passed', { kind: 'timeout' });

export const isGrpcCall = ({ isHttp2, headers }: Downstream): boolean =>
  isHttp2 && isGrpcType(new HeaderList(headers).get('content-type'));

/** The time that the client gives its call. Undefined if it names none, or one too far off for a timer. */
export function deadlineMsOf(headers: HeaderList): number | undefined {
  const [, amount, unit = ''] = TIMEOUT.exec(headers.get('grpc-timeout') ?? '') ?? [];
  const ms = Number(amount) * (UNIT_MS[unit] ?? NaN);
  return ms <= LONGEST_TIMER_MS ? ms : undefined;
}

export function grpcStatusIn(fields: string[]): number | undefined {
  const text = new HeaderList(fields).get('grpc-status') ?? '';
  return /^\d{1,2}$/.test(text) ? Number(text) : undefined;
}

/** A gRPC client reads no JSON, so an answer of the gateway's own becomes a status, unless it is in gRPC already. */
export function toGrpcReply(answer: Answer): Reply {
  if ('internalPath' in answer) return grpcReply(503, 'The gateway answered with a fallback');
  const headers = Object.entries(answer.headers ?? {});
  const others = Object.fromEntries(headers.filter(([name]) => !/^content-/i.test(name)));
  if (answer instanceof GatewayError) return grpcReply(httpStatus(answer), answer.message, others);
  if (headers.some(([name, value]) => sameName(name, 'content-type') && isGrpcType(String(value)))) return answer;
  return grpcReply(answer.status, `The gateway answered with HTTP status ${answer.status}`, others);
}

/** The trailers that end a call whose response has begun. */
export const grpcTrailers = (error: GatewayError): string[] =>
  Object.entries(grpcStatusFields(httpStatus(error), error.message)).flat();
