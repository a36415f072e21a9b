/** The call reached no server, or only a proxy whose server is missing. */
export class ServerAwayError extends Error {}

const PROXY_WITHOUT_SERVER = [502, 503, 504];
/** A port forwarder, such as Docker's, takes the connection and then drops it while nothing listens behind it. */
const DROPPED = ['ECONNRESET', 'EPIPE'];

/** The error for an HTTP status that a call did not expect. */
export const statusError = (status: number, message: string): Error =>
  PROXY_WITHOUT_SERVER.includes(status) ? new ServerAwayError(message) : new Error(message);

/** Whether a failure means that the server is not running, rather than that it runs and refuses us. */
export function isServerAway(error: unknown): boolean {
  if (error instanceof ServerAwayError) return true;
  if (typeof error !== 'object' || error === null) return false;
  const { syscall, code = '', errors, cause } = error as Partial<NodeJS.ErrnoException & AggregateError>;
  if (syscall === 'connect' || syscall === 'getaddrinfo' || DROPPED.includes(code)) return true;
  return isServerAway(errors?.[0] ?? cause);
}
