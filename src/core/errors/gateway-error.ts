export type ErrorKind = 'timeout' | 'connection' | 'other';

export interface GatewayErrorOptions {
  /** A timeout and a failed connection have statuses of their own under `yugate.errors.status: http`. */
  readonly kind?: ErrorKind;
  readonly headers?: Readonly<Record<string, string>>;
  /** For the log only. */
  readonly cause?: unknown;
}

/**
 * One of the gateway's own `{code, message}` answers. `status` is the HTTP status that ShenYu sends with it.
 * Returned from a plugin, it is simply the answer. Thrown, it is a failure: error hooks see it and it raises an alert.
 */
export class GatewayError extends Error {
  readonly kind: ErrorKind;
  readonly headers: Readonly<Record<string, string>> | undefined;

  constructor(
    readonly status: number,
    readonly code: number,
    message: string,
    options: GatewayErrorOptions = {},
  ) {
    // These are answers, made at request rate, and a stack trace is most of an error's cost.
    const { stackTraceLimit } = Error;
    Error.stackTraceLimit = 0;
    super(message, { cause: options.cause });
    Error.stackTraceLimit = stackTraceLimit;
    this.kind = options.kind ?? 'other';
    this.headers = options.headers;
  }
}

export const badRequest = (message: string): GatewayError => new GatewayError(400, 400, message);

/** ShenYu's answer to a name that it has no implementation for. */
export const unknownName = (name: string): GatewayError => badRequest(`${name} name is error`);

export const internalError = (cause: unknown, kind: ErrorKind = 'other'): GatewayError =>
  new GatewayError(500, 500, 'Internal Server Error', { cause, kind });

export const toGatewayError = (error: unknown): GatewayError =>
  error instanceof GatewayError ? error : internalError(error);

export const messageOf = (error: unknown): string => (error instanceof Error ? error.message : String(error));
