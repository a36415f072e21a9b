import { http2Client } from '../../test/support/http2-client.js';

/** How many streams the gateway lets one connection reset. The allowance is set never to grow back. */
export const RESET_BURST = 40;
const STEADY = 0;
const SESSIONS = 3;

/** The HTTP/2 connections that all clients share, as they share an `http.Agent` for HTTP/1. */
export class Sessions {
  #port;
  #slots = [];
  #opened = [];

  constructor(port) {
    this.#port = port;
  }

  /** A connection for the caller alone. */
  connect() {
    const connection = { ...http2Client(this.#port), resets: 0 };
    this.#opened.push(connection);
    return connection;
  }

  any(below) {
    return this.#at(below(SESSIONS));
  }

  /** A connection with room for one more reset. The steady one is spared, so that it lasts a whole round. */
  forReset(below) {
    const connection = this.#at(STEADY + 1 + below(SESSIONS - 1));
    if (++connection.resets === RESET_BURST) this.retire(connection);
    return connection;
  }

  /** Sends GOAWAY, under which the streams that are running must end well. */
  retire(connection) {
    if (!this.#slots.includes(connection)) return;
    this.#slots[this.#slots.indexOf(connection)] = undefined;
    // nghttp2 drops a request that is still queued at its own GOAWAY. By the answer to a PING, each has been sent.
    const { session } = connection;
    const close = () => session.destroyed || session.ping(() => session.close());
    if (session.connecting) session.once('connect', close);
    else close();
  }

  destroy() {
    for (const { session } of this.#opened) session.destroy();
  }

  #at(slot) {
    if (this.#slots[slot]?.session.destroyed) this.#slots[slot] = undefined;
    return (this.#slots[slot] ??= this.connect());
  }
}
