/** Keeps SIGHUP from ending the process. One that comes before there is a gateway is kept for it. */
export class ReloadSignal {
  private isPending = false;
  private listener = (): void => void (this.isPending = true);

  constructor() {
    process.on('SIGHUP', () => this.listener());
  }

  /** A starting gateway may have read a file before the edit that a signal told of, so such a signal is passed on too. */
  listen(listener: () => void): void {
    this.listener = listener;
    if (this.isPending) listener();
  }
}
