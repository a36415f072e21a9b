import type { HttpClientConfig } from '../http-client.config.js';
import { type UpstreamCall, UpstreamError, type UpstreamListener } from '../../../core/upstream/transport.js';
import { StallTimer } from './stall-timer.js';
import type { UploadWatcher } from './watched-body.js';

export const STALL_SETTINGS = [
  'readTimeout',
  'writeTimeout',
  'readerIdleTime',
  'writerIdleTime',
  'allIdleTime',
] as const;
type Setting = (typeof STALL_SETTINGS)[number];
export type StallLimits = Pick<HttpClientConfig, Setting>;

/** The limits on one call's bodies. None of them runs between the end of the request and the reply's head. */
export class StallWatch implements UpstreamListener, UpstreamCall, UploadWatcher {
  call: UpstreamCall | undefined;
  private readonly timers = {} as Record<Setting, StallTimer>;
  private downloading = false;
  private over = false;

  constructor(
    limits: StallLimits,
    private readonly listener: UpstreamListener,
  ) {
    const expire = (message: string) => {
      this.abort();
      listener.onError(new UpstreamError('timeout', message));
    };
    for (const setting of STALL_SETTINGS) this.timers[setting] = new StallTimer(setting, limits[setting], expire);
  }

  get mayHaveBeenSent(): boolean {
    return this.call?.mayHaveBeenSent ?? false;
  }

  get isQueued(): boolean {
    return this.call?.isQueued ?? false;
  }

  onWanted(): void {
    this.timers.writeTimeout.stop();
    this.restart('writerIdleTime');
  }

  onOffered(): void {
    this.restart('writerIdleTime', 'writeTimeout');
  }

  onUploaded(): void {
    this.timers.writeTimeout.stop();
    this.timers.writerIdleTime.stop();
    if (!this.downloading) this.timers.allIdleTime.stop();
  }

  onInterim(status: number, headers: string[]): void {
    this.listener.onInterim(status, headers);
  }

  onHead(status: number, headers: string[], statusText: string): void {
    this.downloading = true;
    this.restart('readerIdleTime', 'readTimeout');
    this.listener.onHead(status, headers, statusText);
  }

  onData(chunk: Buffer): boolean {
    this.restart('readerIdleTime', 'readTimeout');
    const wantsMore = this.listener.onData(chunk);
    // The upstream is not to blame while the client is the one that does not read.
    if (!wantsMore) this.timers.readTimeout.stop();
    return wantsMore;
  }

  onEnd(trailers?: string[]): void {
    this.stop();
    this.listener.onEnd(trailers);
  }

  onError(error: UpstreamError): void {
    this.stop();
    this.listener.onError(error);
  }

  resume(): void {
    if (this.downloading) this.restart('readTimeout');
    this.call?.resume();
  }

  abort(): void {
    this.stop();
    this.call?.abort();
  }

  /** Any sign of life also counts for `allIdleTime`. */
  private restart(...settings: Setting[]): void {
    if (this.over) return;
    for (const setting of settings) this.timers[setting].restart();
    this.timers.allIdleTime.restart();
  }

  private stop(): void {
    this.over = true;
    for (const setting of STALL_SETTINGS) this.timers[setting].stop();
  }
}
