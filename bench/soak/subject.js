import assert from 'node:assert/strict';
import { createInterface } from 'node:readline';
import { under, workerPids } from '../../test/support/edge.js';
import { HTTP2 } from '../../test/support/http2-client.js';
import { startMeteredGateway } from '../../test/support/metrics.js';
import { until } from '../../test/support/net.js';
import { RESET_BURST } from './sessions.js';

export const LIMITS = { connections: 150, requests: 60 };
export const BUFFERED_BYTES = 4 * 2 ** 20;
export const PATIENCE_MS = 60_000;

const routesTo = ({ url }) => ({
  routes: [
    {
      name: 'main',
      path: '/main/**',
      upstreams: url,
      websocket: true,
      plugins: { divide: { timeout: PATIENCE_MS, retry: 0 } },
    },
    {
      name: 'again',
      path: '/again/**',
      upstreams: url,
      plugins: { divide: { timeout: PATIENCE_MS, retry: 1, retryStrategy: 'failover' } },
    },
    {
      name: 'read',
      path: '/read/**',
      upstreams: url,
      plugins: { divide: { timeout: PATIENCE_MS, retry: 0 }, paramMapping: { removeParameterKeys: ['$.absent'] } },
    },
    { name: 'hasty', path: '/hasty/**', upstreams: url, plugins: { divide: { timeout: 100, retry: 0 } } },
  ],
});

/** The gateway under test. Its oldest worker is never killed, so that a leak has the whole run to show. */
export async function startSubject({ backend, source, strategy, ledger }) {
  const gateway = await startMeteredGateway({
    nodeArgs: ['--expose-gc', '--import', new URL('probe.js', import.meta.url).href],
    routes: routesTo(backend),
    settings: {
      ...HTTP2,
      ...under('yugate.limits.http2', { resetBurst: RESET_BURST, resetsPerSecond: 0 }),
      ...under('shenyu.netty.http', { workerCount: 2, accessLog: true }),
      // Room for the overload's burst: the kernel would hide a silent connection that overflowed the backlog.
      'shenyu.netty.http.serverSocketChannel.soBackLog': 1024,
      ...under('shenyu.httpclient', { strategy, 'pool.maxIdleTime': 300 }),
      ...under('shenyu.file', { enabled: true, maxSize: 1 }),
      ...under('yugate.limits', LIMITS),
      ...under('yugate.limits', { bufferedBytes: BUFFERED_BYTES, bodyBytes: '1MB', bufferGraceMs: 10 * PATIENCE_MS }),
      'shenyu.sync.websocket.urls': source.url,
      'shenyu.heartbeat.enabled': false,
      ...under('yugate.sync', { retryMinMs: 20, retryMaxMs: 100, settleMs: 50 }),
      'yugate.errors.status': 'http',
    },
  });
  await until(() => gateway.http.get('/actuator/health/readiness').expect(200), PATIENCE_MS);
  const samples = new Map();
  const killed = new Set();
  const gone = new Set();
  let serving = await workerPids(gateway);
  const [oldest] = serving;
  const workerCount = serving.length;

  const log = createInterface(gateway.child.stdout.removeAllListeners('data'));
  let charactersRead = 0;
  log.on('line', (line) => {
    charactersRead += line.length;
    // A line may have begun before this reader did.
    if (!line.startsWith('{"')) return;
    const entry = JSON.parse(line);
    if (entry.msg === 'access') ledger.logged(entry.path);
    else if (entry.msg === 'sample') samples.set(entry.pid, entry);
    else if (entry.msg === 'a worker is serving') serving = [oldest, entry.worker];
    else if (killed.has(entry.worker)) gone.add(entry.worker);
    else if (/^(unhandled|uncaught|replacing)/.test(entry.msg)) ledger.fault(line);
  });
  gateway.child.stderr.on('data', (text) => ledger.fault(`on standard error: ${text}`));

  async function sampleOf(pid) {
    samples.delete(pid);
    process.kill(pid, 'SIGUSR2');
    return until(() => samples.get(pid) ?? assert.fail(`process ${pid} gave no sample`), PATIENCE_MS);
  }

  return {
    gateway,
    workerCount,
    canLoseWorker: workerCount > 1,
    sample: async () => ({ primary: await sampleOf(gateway.pid), worker: await sampleOf(oldest) }),
    async droppedLines() {
      const { text } = await gateway.exporter.get('/metrics').expect(200);
      return Number(/^yugate_log_lines_dropped_total (\d+)$/m.exec(text)[1]);
    },
    /** Stops reading the log. The function that it gives reads on, and resolves when all that waited has been read. */
    stallLog() {
      log.pause();
      return async () => {
        const enough = charactersRead + 2 ** 20;
        log.resume();
        await until(() => assert.ok(charactersRead > enough, 'the lines that waited never came'), PATIENCE_MS);
        // There is room for a line again, and a worker's sample comes after all that it has logged.
        for (const pid of serving) await sampleOf(pid);
      };
    },
    /** Resolves once the primary has noticed. */
    async killWorker() {
      const [, pid] = serving;
      killed.add(pid);
      process.kill(pid, 'SIGKILL');
      await until(() => assert.ok(gone.has(pid), 'the death of a worker went unnoticed'), PATIENCE_MS);
    },
    /** Waits until every worker is there, and nothing is left open in the gateway or the backend. */
    async untilAtRest() {
      await until(() => assert.ok(!killed.has(serving[1]), 'the killed worker was not replaced'), PATIENCE_MS);
      await until(async () => {
        const { workers, buffers } = await gateway.status();
        const sum = (name) => workers.reduce((total, worker) => total + worker[name], 0);
        // The call for the status is the one request and connection.
        assert.deepEqual(
          {
            requests: sum('requests'),
            connections: sum('connections'),
            bufferedBytes: buffers.reduce((total, { usedBytes }) => total + usedBytes, 0),
            calls: backend.running,
            upstreamSockets: backend.sockets.size,
          },
          { requests: 1, connections: 1, bufferedBytes: 0, calls: 0, upstreamSockets: 0 },
        );
      });
    },
    stop: async () => assert.equal(await gateway.stop('SIGTERM'), 0, 'the exit code after SIGTERM'),
  };
}
