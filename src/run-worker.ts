import { boot } from './boot.js';
import { outliveStandardStreams, standardOutput } from './common/process/standard-output.js';
import { logStrayErrors } from './common/process/stray-errors.js';
import { messageOf } from './core/errors/gateway-error.js';
import { restoreConfig } from './modules/config/index.js';
import { channelsOf, Listener, NettyConfig, socketFrom } from './modules/netty/index.js';
import {
  ANNOUNCE_CLOSE,
  BOOTED,
  DRAIN,
  DRAIN_MAIN_PORT,
  FAILED,
  HELLO,
  Log,
  LogConfig,
  PING,
  useLogForNest,
  WorkerBus,
} from './modules/runtime/index.js';
import { stopServing } from './stop-serving.js';

/** Boots this worker process and tells the primary how that went. */
export async function runWorker(): Promise<void> {
  const bus = new WorkerBus(process);
  try {
    const config = restoreConfig(await bus.askPrimary(HELLO, undefined));
    const log = new Log(config.get(LogConfig));
    outliveStandardStreams();
    logStrayErrors(log);
    useLogForNest(log);
    const app = await boot(config, bus);
    const listener = app.get(Listener);
    const channels = channelsOf(app.get(NettyConfig));
    bus.onConnection = (handle, port) => listener.accept(socketFrom(handle, channels), port);
    bus.onWorker(PING, () => {});
    bus.onWorker(ANNOUNCE_CLOSE, () => listener.announceClose());
    bus.onWorker(DRAIN_MAIN_PORT, (timeoutMs) => listener.drainMainPort(timeoutMs));
    bus.onWorker(DRAIN, async (timeoutMs) => {
      await stopServing(app, timeoutMs);
      // The primary kills this process once it has the answer.
      await app.close().finally(() => standardOutput.flushed());
    });
    bus.tellPrimary(BOOTED, undefined);
  } catch (error) {
    bus.tellPrimary(FAILED, messageOf(error));
  }
}
