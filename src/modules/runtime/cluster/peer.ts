import type { SocketHandle } from '../../../common/process/socket-handle.js';
import { messageOf } from '../../../core/errors/gateway-error.js';

type Message =
  | { readonly kind: 'call'; readonly id?: number; readonly name: string; readonly payload: unknown }
  | { readonly kind: 'result'; readonly id: number; readonly value: unknown }
  | { readonly kind: 'error'; readonly id: number; readonly message: string };

/** A child process, or `process` inside one. */
export interface Channel {
  send?(message: object, handle: never, callback: (error: Error | null) => void): boolean;
  on(event: 'message', listener: (message: unknown, handle: unknown) => void): unknown;
}

export type Serve = (name: string, payload: unknown, handle: SocketHandle | undefined) => unknown;

export class PeerGoneError extends Error {
  constructor() {
    super('the other process has ended');
  }
}

/** Calls and answers over the channel between two processes. Calls are begun in the order sent. */
export class Peer {
  private readonly waiting = new Map<number, { resolve(value: unknown): void; reject(error: Error): void }>();
  private lastId = 0;
  private gone = false;

  constructor(
    private readonly channel: Channel,
    private readonly serve: Serve,
  ) {
    channel.on('message', (message, handle) => this.receive(message as Message, handle as SocketHandle | undefined));
  }

  ask(name: string, payload?: unknown, handle?: SocketHandle): Promise<unknown> {
    return new Promise((resolve, reject) => {
      if (this.gone) throw new PeerGoneError();
      const id = ++this.lastId;
      this.send({ kind: 'call', id, name, payload }, handle);
      this.waiting.set(id, { resolve, reject });
    });
  }

  tell(name: string, payload?: unknown): void {
    this.send({ kind: 'call', name, payload });
  }

  /** Fails every call that has no answer, and all later ones. */
  close(): void {
    this.gone = true;
    for (const call of this.waiting.values()) call.reject(new PeerGoneError());
    this.waiting.clear();
  }

  private send(message: Message, handle?: SocketHandle): void {
    // A write fails only when the other process is ending, and then `close` follows.
    if (!this.gone) this.channel.send?.(message, handle as never, () => {});
  }

  private receive(message: Message, handle: SocketHandle | undefined): void {
    if (this.gone) return;
    if (message.kind === 'call') return void this.answer(message, handle);
    const call = this.waiting.get(message.id);
    this.waiting.delete(message.id);
    if (message.kind === 'result') call?.resolve(message.value);
    else call?.reject(new Error(message.message));
  }

  private async answer({ id, name, payload }: Message & { kind: 'call' }, handle?: SocketHandle): Promise<void> {
    try {
      const value = await this.serve(name, payload, handle);
      if (id !== undefined) this.send({ kind: 'result', id, value });
    } catch (error) {
      if (id !== undefined) this.send({ kind: 'error', id, message: messageOf(error) });
    }
  }
}
