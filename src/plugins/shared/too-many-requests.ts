import { GatewayError } from '../../core/errors/gateway-error.js';

/** The answer of every limiter. `Retry-After` is in whole seconds, and at least 1. */
export function tooManyRequests(waitMs = 0): GatewayError {
  const seconds = Math.min(Math.max(1, Math.ceil(waitMs / 1000)), 2 ** 31 - 1);
  return new GatewayError(429, 429, 'You have been restricted, please try again later!', {
    headers: { 'Retry-After': String(seconds) },
  });
}
