import { join } from 'node:path';
import { tempFolder } from '#test/support/gateway.js';
import { loadConfig } from '../config/index.js';
import { DrainConfig } from './drain.config.js';
import { NettyConfig } from './netty.config.js';

const PHASE = 'spring.lifecycle.timeout-per-shutdown-phase';
const HEADERS = 'server.max-http-request-header-size';
const LINE = 'server.netty.max-initial-line-length';
const DECODER = 'shenyu.netty.http.httpDecoder';

const load = (settings) =>
  loadConfig({ file: join(tempFolder({ 'app.yml': { 'server.port': 1, ...settings } }), 'app.yml'), env: {} });
const matching = (patterns) => patterns.map((pattern) => expect.stringMatching(pattern));

describe("Spring's keys for stopping", () => {
  it.each([
    [{}, 5000, 20_000, []],
    [{ 'server.shutdown': 'GRACEFUL', [PHASE]: '45s' }, 5000, 45_000, []],
    [{ [PHASE]: 'PT1M' }, 5000, 60_000, []],
    [{ 'server.shutdown': 'immediate' }, 0, 0, []],
    [{ 'server.shutdown': 'immediate', [PHASE]: '45s' }, 0, 0, [/Phase: is overruled by server.shutdown/]],
    [{ 'server.shutdown': 'immediate', 'yugate.drain.delayMs': 7 }, 7, 0, [/overruled by yugate.drain.delayMs/]],
    [{ [PHASE]: '45s', 'yugate.drain.timeoutMs': 20_000 }, 5000, 20_000, [/overruled by yugate.drain.timeoutMs/]],
    [{ 'server.shutdown': 'soon' }, 5000, 20_000, [/server.shutdown must be one of graceful, immediate/]],
  ])('reads %j', (settings, delayMs, timeoutMs, warnings) => {
    const config = load(settings);

    expect(config.get(DrainConfig)).toMatchObject({ delayMs, timeoutMs });
    expect(config.warnings).toStrictEqual(matching(warnings));
  });
});

describe("Spring's limits on a request's head", () => {
  it.each([
    [{ [LINE]: 16_384, [HEADERS]: '32KB' }, 16_384, 32_768, []],
    [{ [LINE]: '8KB', 'server.max-http-header-size': '1MB' }, 8192, 2 ** 20, []],
    [{ [HEADERS]: '32KB', [`${DECODER}.maxHeaderSize`]: 8192 }, 4096, 8192, [/overruled by .*maxHeaderSize/]],
    [{ [HEADERS]: '1GB' }, 4096, 2 ** 24, [/out of range, so the limit is 16777216 bytes/]],
    [{ [LINE]: 'long' }, 4096, 8192, [/must be a size/]],
  ])('reads %j', (settings, maxInitialLineLength, maxHeaderSize, warnings) => {
    const config = load(settings);

    expect(config.get(NettyConfig).httpDecoder).toMatchObject({ maxInitialLineLength, maxHeaderSize });
    expect(config.warnings).toStrictEqual(matching(warnings));
  });
});
