import type { Socket } from 'node:net';
import type { Logger } from '../../../core/plugin/logger.js';
import type { Endpoint } from '../../../core/upstream/endpoint.js';
import type { UpstreamCall, UpstreamListener } from '../../../core/upstream/transport.js';
import type { DialListener } from '../dial/dial.js';
import type { Dialer } from '../dial/dialer.js';
import type { PoolUsage, HttpRequest } from '../http-client.js';
import { Call, type CallOwner } from './call.js';
import type { ConnectionHolder } from './connection-holder.js';
import type { Connection, ConnectionOwner, Protocol, Protocols } from './connection.js';
import { type PoolConfig, slotsOf } from './pool.config.js';
import { SharedDial } from './shared-dial.js';
import { WaitQueue } from './wait-queue.js';

/** How long a holder's idle connection keeps its slot from waiting calls: enough for the next step of a handshake. */
const HELD_SLOT_GRACE_MS = 1000;

export interface PoolParts {
  readonly config: PoolConfig;
  readonly waitingLimit: number;
  readonly dialer: Dialer;
  readonly protocols: Protocols;
  readonly log: Logger;
}

/** The connections to one upstream. Taking and returning one costs the same however many there are. */
export class OriginPool implements ConnectionOwner, CallOwner {
  readonly log: Logger;
  private readonly all = new Set<Connection>();
  /** Those that can take a call. The last one used goes first, so a surplus stays idle and can expire. */
  private free: Connection[] = [];
  /** The idle connections of holders. No other call may take them, so each keeps its slot. */
  private readonly reserved = new Map<ConnectionHolder, Connection>();
  private readonly waiting: WaitQueue;
  private readonly slots: number;
  private readonly maxIdleMs: number;
  private readonly maxLifeMs: number;
  /** Slots in use, by calls and by reserved connections. */
  private active = 0;
  /** Undefined until the protocol of an `h2c` upstream has been loaded. */
  private protocol: Protocol | undefined;
  private sharedDial: SharedDial | undefined = undefined;

  constructor(
    readonly endpoint: Endpoint,
    private readonly parts: PoolParts,
  ) {
    const { config } = parts;
    this.log = parts.log;
    this.waiting = new WaitQueue(config, parts.waitingLimit);
    this.slots = slotsOf(config);
    this.maxIdleMs = config.maxIdleTime || Infinity;
    this.maxLifeMs = config.maxLifeTime || Infinity;
    this.protocol = endpoint.isH2c ? undefined : parts.protocols.http;
  }

  get isEmpty(): boolean {
    return this.active === 0 && this.all.size === 0;
  }

  send(request: HttpRequest, listener: UpstreamListener, reuses: boolean): UpstreamCall {
    const own = request.holder && this.reserved.get(request.holder);
    if (own) return this.resumeOn(own, new Call(request, listener, reuses, this));
    if (this.active >= this.slots && this.waiting.isFull) return this.refuse(request, listener);
    const call = new Call(request, listener, reuses, this);
    if (this.active < this.slots) this.admit(call);
    else this.waiting.join(call);
    return call;
  }

  onCallOver(call: Call): void {
    if (this.waiting.size === 0 || !this.waiting.leave(call)) this.freeSlot();
  }

  release(connection: Connection): void {
    connection.calls--;
    if (connection.retired) return this.retire(connection);
    if (connection.holder) return this.reserve(connection, connection.holder);
    if (this.idleLimitOf(connection) !== Infinity) connection.idleSince = performance.now();
    this.offer(connection);
  }

  restart(call: Call): void {
    call.mayHaveBeenSent = false;
    this.dial(call);
  }

  /** Closes the connections that are past a limit, and reserved ones that keep others waiting. */
  sweep(): void {
    this.free = this.free.filter((connection) => (connection.listed = this.isUsable(connection)));
    let wanted = this.waiting.size;
    for (const connection of this.reserved.values()) {
      const isInTheWay = wanted > 0 && performance.now() - connection.idleSince >= HELD_SLOT_GRACE_MS;
      if (isInTheWay) this.retire(connection);
      if (!this.isUsable(connection)) wanted--;
    }
  }

  /** Every connection closes once its calls are over, so later calls dial anew. */
  retireAll(): void {
    for (const connection of this.all) this.retire(connection);
    this.sweep();
  }

  usage(): PoolUsage {
    const idle = this.free.filter(({ calls, hasRoom }) => calls === 0 && hasRoom).length + this.reserved.size;
    const active = this.active - this.reserved.size;
    const { origin } = this.endpoint;
    return { pool: this.parts.config.name, origin, active, idle, waiting: this.waiting.size };
  }

  private refuse(request: HttpRequest, listener: UpstreamListener): Call {
    const call = new Call(request, listener, false, { log: this.log, onCallOver() {} });
    process.nextTick(() => call.fail(this.waiting.refusal()));
    return call;
  }

  private freeSlot(): void {
    this.active--;
    if (this.waiting.size > 0 && this.active < this.slots) this.admit(this.waiting.next()!);
  }

  private reserve(connection: Connection, holder: ConnectionHolder): void {
    if (this.reserved.has(holder)) return this.retire(connection);
    connection.idleSince = performance.now();
    this.reserved.set(holder, connection);
    this.active++;
  }

  /** The call takes over the slot of its holder's connection, even if it needs a new one. */
  private resumeOn(connection: Connection, call: Call): Call {
    this.reserved.delete(connection.holder!);
    if (!call.request.fresh && this.isUsable(connection)) this.run(call, connection);
    else {
      this.retire(connection);
      this.dial(call);
    }
    return call;
  }

  private admit(call: Call): void {
    this.active++;
    const { fresh, holder } = call.request;
    while (call.reuses && !fresh && !holder && this.free.length > 0) {
      const connection = this.free.pop()!;
      connection.listed = false;
      if (this.isUsable(connection)) return this.run(call, connection);
    }
    this.dial(call);
  }

  /** Whether a listed connection may take a call. One that is past a limit is retired. */
  private isUsable(connection: Connection): boolean {
    const idleLimitMs = this.idleLimitOf(connection);
    if (idleLimitMs !== Infinity || this.maxLifeMs !== Infinity) {
      const now = performance.now();
      const tooOld = now - connection.openedAt >= this.maxLifeMs;
      const unused = connection.calls === 0 && now - connection.idleSince >= idleLimitMs;
      if (tooOld || unused) this.retire(connection);
    }
    return !connection.retired && connection.hasRoom;
  }

  private idleLimitOf(connection: Connection): number {
    return Math.min(this.maxIdleMs, connection.idleLimitMs);
  }

  private run(call: Call, connection: Connection): void {
    connection.calls++;
    if (!call.reuses) connection.retired = true;
    connection.start(call);
    if (!connection.retired && !connection.holder && connection.hasRoom) this.offer(connection);
  }

  private offer(connection: Connection): void {
    if (connection.listed) return;
    connection.listed = true;
    this.free.push(connection);
  }

  private retire(connection: Connection): void {
    connection.retired = true;
    if (connection.calls === 0) connection.close();
  }

  private dial(call: Call): void {
    const { protocol } = this;
    if (protocol === undefined) return void this.dialOnceLoaded(call);
    // A call that passes over the idle connections must not take a FIXED pool past its size.
    if (this.active + this.free.length > this.slots && this.free.length > 0) this.retire(this.free.shift()!);
    const { holder } = call.request;
    if (this.endpoint.isH2c && call.reuses && !holder) return this.dialTogether(call, protocol);
    const listener: DialListener = {
      sharesReadBuffer: protocol.sharesReadBuffer,
      onConnected: (socket) => this.run(call, this.adopt(protocol, socket, holder)),
      onDialFailed: (error) => call.fail(error),
    };
    // Servers such as IIS sign a connection in only over HTTP/1.1.
    call.stage = this.parts.dialer.dial(this.endpoint, listener, holder ? 'http1' : 'best');
  }

  private async dialOnceLoaded(call: Call): Promise<void> {
    try {
      this.protocol = await this.parts.protocols.loadH2c();
      if (!call.over) this.dial(call);
    } catch (error) {
      call.break(error as Error);
    }
  }

  /** The connection is known to carry many calls at a time, so a burst of them waits for the same one. */
  private dialTogether(call: Call, protocol: Protocol): void {
    if (!this.sharedDial?.isUnderWay) {
      this.sharedDial = new SharedDial(
        (listener) => this.parts.dialer.dial(this.endpoint, listener, 'best'),
        (socket, calls) => this.runAll(calls, this.adopt(protocol, socket, undefined)),
      );
    }
    this.sharedDial.join(call);
  }

  private runAll(calls: readonly Call[], connection: Connection): void {
    for (const call of calls) {
      if (call.over) continue;
      if (connection.hasRoom) this.run(call, connection);
      else this.dial(call);
    }
  }

  private adopt(protocol: Protocol, socket: Socket, holder: ConnectionHolder | undefined): Connection {
    const connection = protocol.open(socket, this);
    this.all.add(connection);
    connection.holder = holder;
    holder?.add(connection);
    socket.once('close', () => {
      this.all.delete(connection);
      connection.retired = true;
      const index = connection.listed ? this.free.lastIndexOf(connection) : -1;
      if (index >= 0) this.free.splice(index, 1);
      if (holder && this.reserved.get(holder) === connection) {
        this.reserved.delete(holder);
        this.freeSlot();
      }
    });
    return connection;
  }
}
