import { boot } from './boot.js';
import { messageOf } from './core/errors/gateway-error.js';
import { restoreConfig } from './modules/config/bound-config.js';
import { ANNOUNCE_CLOSE, BOOTED, DRAIN, FAILED, HELLO, PING } from './modules/runtime/cluster/topics.js';
import { WorkerBus } from './modules/runtime/cluster/worker-bus.js';
import { Listener } from './modules/netty/listener.service.js';
import { channelsOf, NettyConfig } from './modules/netty/netty.config.js';
import { socketFrom } from './common/process/socket-handle.js';
import { logStrayErrors } from './common/process/stray-errors.js';
import { LogConfig } from './modules/runtime/log.config.js';
import { Log } from './modules/runtime/log.js';

/** Boots this worker process and tells the primary how that went. */
export async function runWorker(): Promise<void> {
  const bus = new WorkerBus(process);
  try {
    const config = restoreConfig(await bus.askPrimary(HELLO, undefined));
    logStrayErrors(new Log(config.get(LogConfig)));
    const app = await boot(config, bus);
    const listener = app.get(Listener);
    const channels = channelsOf(config.get(NettyConfig));
    bus.onConnection = (handle) => listener.accept(socketFrom(handle, channels));
    bus.onWorker(PING, () => {});
    bus.onWorker(ANNOUNCE_CLOSE, () => listener.announceClose());
    bus.onWorker(DRAIN, (timeoutMs) => listener.drain(timeoutMs).then(() => app.close()));
    bus.tellPrimary(BOOTED, undefined);
  } catch (error) {
    bus.tellPrimary(FAILED, messageOf(error));
  }
}
