// Stands where the benchmark expects a gateway, and gets some replies wrong in the way that FAULT names.
import { readFileSync } from 'node:fs';
import http from 'node:http';
import http2 from 'node:http2';
import { parse } from 'yaml';
import { REPLY } from '../../bench/rig/backend.js';

/** One checks that the port answers, and wrk's 65 warm it up, so this one is well inside the next run. */
const CONNECTION_OF_FIRST_SAMPLE = 100;

const settings = parse(readFileSync('application.yml', 'utf8')).server;
let replies = 0;
let connections = 0;
let owesFault = false;

const everyFiftieth = () => ++replies % 50 === 0;
const wrongStatus = (response) => response.writeHead(201).end(REPLY);
function reset({ stream, socket }) {
  if (stream) stream.on('error', () => {}).close(http2.constants.NGHTTP2_INTERNAL_ERROR);
  else socket.resetAndDestroy();
}
function once() {
  const isDue = owesFault;
  owesFault = false;
  return isDue;
}

/** Each has the test of whether a reply is to be wrong, and that reply. */
const FAULTS = {
  body: [everyFiftieth, (response) => response.end('{"code":-107}')],
  status: [everyFiftieth, wrongStatus],
  reset: [everyFiftieth, reset],
  firstSample: [once, wrongStatus],
};
const [isDue, fault] = FAULTS[process.env.FAULT];

(settings.http2 ? http2 : http)
  .createServer((_, response) => (isDue() ? fault(response) : response.end(REPLY)))
  .on('connection', () => {
    if (++connections === CONNECTION_OF_FIRST_SAMPLE) owesFault = true;
  })
  .listen(settings.port, settings.address);
