// Prints the peak memory of one worker with the default limits, under each kind of load that buffers bodies. Linux only.
import { readFileSync } from 'node:fs';
import http from 'node:http';
import { setTimeout as delay } from 'node:timers/promises';
import { parseArgs } from 'node:util';
import { brotliCompressSync, constants, gzipSync } from 'node:zlib';
import { withCleanup } from '../test/support/cleanup.js';
import { head } from '../test/support/edge.js';
import { startGateway } from '../test/support/gateway.js';
import { rawClient, serve } from '../test/support/net.js';

const { values: options, positionals: wanted } = parseArgs({
  allowPositionals: true,
  options: { clients: { type: 'string', default: '400' } },
});
const CLIENTS = Number(options.clients);
const SECONDS = 20;
/** The heap that V8 derives from a memory limit of 512 MiB. Without a limit it collects later. */
const HEAP_FLAGS = ['--max-old-space-size=256', '--max-semi-space-size=1'];

const item = { id: 12345, name: 'an item of the order', price: 19.99, tags: ['a', 'b'] };
const documentOf = (items) => Buffer.from(JSON.stringify({ items: Array(items).fill(item) }));
const [LARGE, CACHEABLE] = [documentOf(27_000), documentOf(13_000)];
const READ = { paramMapping: { removeParameterKeys: ['$.debug'] } };
const WIDE_WINDOW = { params: { [constants.BROTLI_PARAM_LGWIN]: 24, [constants.BROTLI_PARAM_QUALITY]: 4 } };
const BLANKS = Buffer.alloc(32 * 2 ** 20, ' ');

/** Each client sends all of a body but its last byte, and waits. */
const stalling = (body) => (gateway) => {
  const start = head('POST /', 'Content-Type: application/json', `Content-Length: ${body.length + 1}`);
  rawClient(gateway.port, start).socket.write(body);
};

let calls = 0;
/** Each client sends one request after another, each to a path of its own. */
const repeating = (body, headers) => async (gateway) => {
  const request = { body, headers: { 'content-type': 'application/json', ...headers } };
  for (; gateway.child.exitCode === null && gateway.child.signalCode === null; await delay(200)) {
    await gateway.sendRaw(`/${calls++}`, request).catch(() => {});
  }
};

const SCENES = {
  'stalled-reads': { plugins: READ, client: stalling(LARGE) },
  'stalled-replays': { client: stalling(CACHEABLE) },
  'edited-requests': { plugins: READ, client: repeating(LARGE) },
  'edited-responses': {
    plugins: { modifyResponse: { removeBodyKeys: ['$.debug'] } },
    client: repeating(),
    reply: LARGE,
  },
  'recorded-responses': { plugins: { cache: {} }, client: repeating(), reply: CACHEABLE },
  'gzip-bombs': { plugins: READ, client: repeating(gzipSync(BLANKS), { 'content-encoding': 'gzip' }) },
  'brotli-bombs': {
    plugins: READ,
    client: repeating(brotliCompressSync(BLANKS, WIDE_WINDOW), { 'content-encoding': 'br' }),
  },
};

const peakMib = (pid) => Math.round(/VmHWM:\s+(\d+)/.exec(readFileSync(`/proc/${pid}/status`, 'utf8'))[1] / 1024);

async function measure(name, { plugins, client, reply }) {
  const answer = (request, response) => request.resume().on('end', () => response.end(reply));
  const upstream = await serve(http.createServer(answer));
  const route = { path: '/**', upstreams: upstream.address, plugins: { divide: { timeout: 60_000 }, ...plugins } };
  const gateway = await startGateway({ routes: { routes: [route] }, nodeArgs: HEAP_FLAGS });
  const idleMib = peakMib(gateway.pid);
  for (let i = 0; i < CLIENTS; i++) void client(gateway);
  await delay(SECONDS * 1000);
  console.log(`${name}: ${idleMib} MiB idle, ${peakMib(gateway.pid)} MiB at the peak`);
}

for (const [name, scene] of Object.entries(SCENES)) {
  if (wanted.length === 0 || wanted.includes(name)) await withCleanup(() => measure(name, scene));
}
