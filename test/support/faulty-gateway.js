// Stands where the benchmark expects ShenYu, and gets every 50th reply wrong in the way that its first argument names.
import { readFileSync } from 'node:fs';
import http from 'node:http';
import { parse } from 'yaml';
import { REPLY } from '../../bench/rig/backend.js';

const FAULTS = {
  body: (response) => response.end('{"code":-107}'),
  status: (response) => response.writeHead(201).end(REPLY),
  reset: (response) => response.socket.resetAndDestroy(),
};
const { address, port } = parse(readFileSync('application.yml', 'utf8')).server;
let replies = 0;
http
  .createServer((_, response) => (++replies % 50 === 0 ? FAULTS[process.argv[2]](response) : response.end(REPLY)))
  .listen(port, address);
