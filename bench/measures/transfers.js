import http from 'node:http';
import { Readable } from 'node:stream';
import { pipeline } from 'node:stream/promises';
import { setTimeout as delay } from 'node:timers/promises';
import { listen, LOOPBACK, open } from '../../test/support/net.js';
import { startInstance } from '../gateways/gateways.js';
import { withPeakMemory } from './peak-memory.js';

const MIB = Buffer.alloc(2 ** 20, 'x');
const TOTAL_BYTES = 1024 * MIB.length;
const STALL_MS = 1000;
const BYTES_PER_MS = 250_000;

const gibibyte = () => Readable.from(Array.from({ length: TOTAL_BYTES / MIB.length }, () => MIB));

/** Stalls, then reads at a bounded rate, so that a gateway without back-pressure must hold the rest. Gives the size. */
async function readSlowly(stream) {
  await delay(STALL_MS);
  const start = performance.now();
  let bytes = 0;
  for await (const chunk of stream) {
    bytes += chunk.length;
    const aheadMs = bytes / BYTES_PER_MS - (performance.now() - start);
    if (aheadMs > 5) await delay(aheadMs);
  }
  return bytes;
}

async function respond(request, response) {
  if (request.method === 'POST') response.end(String(await readSlowly(request)));
  else if (request.url.endsWith('/download')) await pipeline(gibibyte(), response);
  else response.end('ready');
}

/** Each gives the number of bytes that arrived. */
const TRANSFERS = {
  upload: (port) =>
    new Promise((resolve, reject) => {
      const headers = { 'content-type': 'application/octet-stream', 'content-length': TOTAL_BYTES };
      const request = http.request({ host: LOOPBACK, port, method: 'POST', path: '/r0/upload', headers });
      request.on('response', (response) => resolve(response.toArray().then((chunks) => Number(chunks.join('')))));
      pipeline(gibibyte(), request).catch(reject);
    }),
  download: async (port) => readSlowly(await open(port, '/r0/download')),
};

async function addedMiB(instance, transfer) {
  const before = instance.residentMiB();
  const { result: bytes, peakMiB } = await withPeakMemory(instance, () => transfer(instance.port));
  if (bytes !== TOTAL_BYTES) throw new Error(`${instance.name} passed on ${bytes} of ${TOTAL_BYTES} bytes`);
  return peakMiB - before;
}

/** The most resident memory that each transfer adds to a fresh Yugate. */
export async function measureTransfers(rig, gateways) {
  const server = http.createServer((request, response) => respond(request, response).catch(() => response.destroy()));
  const backend = `${LOOPBACK}:${await listen(server)}`;
  const results = [];
  for (const gateway of gateways) {
    for (const [direction, transfer] of Object.entries(TRANSFERS)) {
      rig.progress(`a 1 GiB ${direction} through ${gateway.name}`);
      const instance = await startInstance(rig, gateway, { routes: 1 }, backend, { path: '/r0/', expected: 'ready' });
      results.push({ gateway: gateway.name, direction, addedMiB: await addedMiB(instance, transfer) });
      await instance.stop();
    }
  }
  return results;
}
