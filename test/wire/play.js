// Acts out the steps of one case, as its clients and as its upstreams.
import net from 'node:net';
import { setTimeout as delay } from 'node:timers/promises';
import { LOOPBACK } from '../support/net.js';
import { reservePort, serveOnLowPort } from '../support/ports.js';
import { body, connect, echo, length, ok, res } from './kit.js';
import { show } from './show.js';
import { Side } from './side.js';

export const POLL_MS = 10;

export class Play {
  clients = [];
  upstreams = [];
  requests = [];
  /** The most requests that the upstreams had unanswered at one time. */
  overlap = 0;
  /** The step that the client is at, until it has done them all. */
  currentStep;
  #unanswered = 0;
  #over = false;

  constructor(spec, id) {
    this.spec = spec;
    this.id = id;
  }

  get sides() {
    return [...this.clients, ...this.upstreams];
  }

  /** Gives the case's route. Its upstreams are its own, so it shares no pooled connection with another case. */
  async startUpstreams() {
    const { upstreams: kinds = ['live'], timeout = 30_000, retry = 0, websocket = false } = this.spec.route ?? {};
    const upstreams = [];
    for (const kind of kinds) {
      const port = kind === 'live' ? await this.#listen() : await reservePort();
      upstreams.push(`http://${LOOPBACK}:${port}`);
    }
    const divide = { loadBalance: 'roundRobin', timeout, retry };
    return { name: this.id, path: '/**', headers: { 'x-case': this.id }, upstreams, websocket, plugins: { divide } };
  }

  async runClient(port) {
    for (const step of [connect, ...this.spec.client]) {
      if (this.#over) return;
      this.currentStep = step;
      if (step.connect) this.clients.push(new Side(net.connect({ port, host: LOOPBACK, allowHalfOpen: true })));
      else await this.#step(step, this.clients.at(-1));
    }
    this.currentStep = undefined;
  }

  end() {
    this.#over = true;
    for (const { socket } of this.sides) socket.destroy();
  }

  async #listen() {
    const accept = (socket) => this.upstreams.push(new Side(socket, (side, request) => this.#answer(side, request)));
    const { port } = await serveOnLowPort(() => net.createServer({ allowHalfOpen: true }, accept));
    return port;
  }

  async #answer(side, request) {
    const { upstream = [] } = this.spec;
    const script = Array.isArray(upstream) ? upstream[this.requests.length] : upstream[request.target];
    this.requests.push(request);
    this.overlap = Math.max(this.overlap, ++this.#unanswered);
    for (const step of script ?? [echo]) await this.#step(step, side, request);
    this.#unanswered--;
  }

  /** Only an upstream has a `request`. */
  async #step(step, side, request) {
    if (this.#over) return;
    const { socket } = side;
    if (typeof step === 'string') this.#write(step, side);
    else if (step.echo) await this.#echo(side, request);
    else if (step.drip) await this.#drip(step.drip, side);
    else if (step.pause) await delay(step.pause);
    else if (step.reading === true) socket.resume();
    else if (step.reading === false) socket.pause();
    else if (step.close === 'half') socket.end();
    else if (step.close === 'full') socket.destroySoon();
    else if (step.close === 'reset') socket.destroyed || socket.resetAndDestroy();
    else await this.#until(this.#conditionOf(step, side, request));
  }

  #conditionOf(step, side, request) {
    const peers = request ? this.clients : this.upstreams;
    if (step.until === 'body') return () => request.complete || side.closed;
    if (step.until === 'written') return () => side.socket.writableLength === 0 || side.socket.destroyed;
    if (step.until === 'closed') return () => side.closed;
    if (step.until === 'peerClosed') return () => peers.length > 0 && peers.every(({ closed }) => closed);
    if (step.replies) return () => side.finals.length >= step.replies || side.closed;
    if (step.got) return () => side.received.includes(step.got) || side.closed;
    if (step.peerGot) return () => peers.some(({ received }) => received.includes(step.peerGot));
    throw new Error(`unknown step ${show(step)}`);
  }

  async #until(holds) {
    while (!this.#over && !holds()) await delay(POLL_MS);
  }

  /** The reader is told of a switch of protocols, and of each method, since a reply to HEAD has no body. */
  #write(template, side) {
    const text = template.replaceAll('$CASE', this.id);
    if (side.role === 'upstream') side.switched ||= text.startsWith('HTTP/1.1 101');
    else for (const [, method] of text.slice(0, 100_000).matchAll(/([A-Z]+) \S+ HTTP\//g)) side.methods.push(method);
    side.socket.write(text, 'latin1');
  }

  async #drip(template, { socket }) {
    for (const byte of template.replaceAll('$CASE', this.id)) {
      socket.write(byte, 'latin1');
      await delay(2);
    }
  }

  async #echo(side, request) {
    await this.#step(body, side, request);
    if (!request.complete) return;
    const { method, target } = request;
    side.socket.write(method === 'HEAD' ? res('200 OK', [length(target)]) : ok(target), 'latin1');
  }
}
