import type { Socket } from 'node:net';
import type { UpstreamError } from '../../../core/upstream/transport.js';
import type { DialListener } from '../dial/dial.js';
import type { Call, Stage } from './call.js';

/** One attempt to connect, for all the calls that arrive while it lasts. It is given up when the last of them is. */
export class SharedDial implements DialListener {
  private readonly calls = new Set<Call>();
  private readonly dial: Stage;

  constructor(
    dial: (listener: DialListener) => Stage,
    private readonly onReady: (socket: Socket, calls: Call[]) => void,
  ) {
    this.dial = dial(this);
  }

  get isUnderWay(): boolean {
    return this.calls.size > 0;
  }

  join(call: Call): void {
    this.calls.add(call);
    call.stage = { cancel: () => this.calls.delete(call) && !this.isUnderWay && this.dial.cancel() };
  }

  onConnected(socket: Socket): void {
    this.onReady(socket, this.takeCalls());
  }

  onDialFailed(error: UpstreamError): void {
    for (const call of this.takeCalls()) call.fail(error);
  }

  private takeCalls(): Call[] {
    const calls = [...this.calls];
    this.calls.clear();
    return calls;
  }
}
