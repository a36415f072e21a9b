import { messageOf } from '../../core/errors/gateway-error.js';
import { HeaderList, toHeaderValue } from '../../core/exchange/header-list.js';
import {
  type Transport,
  type UpstreamCall,
  UpstreamError,
  type UpstreamListener,
  type UpstreamRequest,
} from '../../core/upstream/transport.js';

/**
 * One attempt on a plugin's transport. Whatever that reports or throws, and whenever, the listener hears the sequence
 * that it was promised.
 */
export class GuardedCall implements UpstreamCall, UpstreamListener {
  private call: UpstreamCall | undefined;
  private state: 'waiting' | 'answering' | 'over' = 'waiting';

  constructor(
    transport: Transport,
    request: UpstreamRequest,
    private readonly listener: UpstreamListener,
  ) {
    // Deferred, so that a transport may answer from inside `send`.
    process.nextTick(() =>
      this.run('waiting', () => {
        this.call = transport.send(request, this);
        if (this.state === 'over') this.abort();
      }),
    );
  }

  get mayHaveBeenSent(): boolean {
    return this.call?.mayHaveBeenSent ?? true;
  }

  get isQueued(): boolean {
    return this.call?.isQueued ?? false;
  }

  resume(): void {
    this.run('answering', () => this.call?.resume());
  }

  abort(): void {
    const { call } = this;
    this.state = 'over';
    this.call = undefined;
    try {
      call?.abort();
    } catch {
      // The request has its result already, and the transport has no further part in it.
    }
  }

  onInterim(status: number, headers: string[]): void {
    this.run('waiting', () => this.listener.onInterim(status, headers));
  }

  onHead(status: number, headers: string[], statusText = ''): void {
    this.run('waiting', () => {
      const length = new HeaderList(headers).getAll('content-length').join();
      if (!/^\d{0,15}$/.test(length)) throw new Error('the Content-Length is not a number');
      this.state = 'answering';
      this.listener.onHead(status, headers, toHeaderValue(statusText));
    });
  }

  onData(chunk: Buffer): boolean {
    return this.run('answering', () => this.listener.onData(chunk)) ?? true;
  }

  onEnd(trailers?: string[]): void {
    this.run('answering', () => this.listener.onEnd(trailers));
    this.abort();
  }

  onError(error: unknown): void {
    if (this.state === 'over') return;
    this.state = 'over';
    this.listener.onError(
      error instanceof UpstreamError ? error : new UpstreamError('broken', messageOf(error), error),
    );
    this.abort();
  }

  private run<T>(expected: typeof this.state, step: () => T): T | undefined {
    if (this.state === 'over') return undefined;
    try {
      if (this.state !== expected) throw new Error("a plugin's transport reported its response out of order");
      return step();
    } catch (error) {
      return void this.onError(error);
    }
  }
}
