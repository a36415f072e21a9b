// Runs the built command as users do.
import assert from 'node:assert/strict';
import { spawn } from 'node:child_process';
import { createHash } from 'node:crypto';
import { once } from 'node:events';
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import supertest from 'supertest';
import { onCleanup } from './cleanup.js';
import { LOOPBACK, open, request, until } from './net.js';
import { reservePort } from './ports.js';

export const ROOT = fileURLToPath(new URL('../..', import.meta.url));
export const MAIN = join(ROOT, 'dist/main.js');
export const KEY = 'test-key';

const DEFAULTS = {
  'server.address': LOOPBACK,
  'shenyu.netty.http.workerCount': 1,
  'shenyu.httpclient.strategy': 'netty',
  'shenyu.httpclient.keepAlive': true,
  'shenyu.health.enabled': true,
  'shenyu.local.enabled': true,
  'shenyu.local.sha512Key': createHash('sha512').update(KEY).digest('hex'),
  'yugate.drain.delayMs': 0,
};

/** A folder that holds `files` (a name for each text, buffer or JSON value) until the test ends. */
export function tempFolder(files = {}) {
  const dir = mkdtempSync(join(tmpdir(), 'yugate-'));
  onCleanup(() => rmSync(dir, { recursive: true, force: true, maxRetries: 3 }));
  writeFiles(dir, files);
  return dir;
}

export function writeFiles(dir, files) {
  for (const [name, content] of Object.entries(files)) {
    mkdirSync(dirname(join(dir, name)), { recursive: true });
    const isBytes = typeof content === 'string' || Buffer.isBuffer(content);
    writeFileSync(join(dir, name), isBytes ? content : JSON.stringify(content, null, 1));
  }
}

/** Starts a program and ends it with the test. `output()` is what it has printed; `exited` gives its exit code. */
export function launch(command, args, options = {}) {
  const env = { ...process.env, ...options.env };
  const child = spawn(command, args, { stdio: ['ignore', 'pipe', 'pipe'], ...options, env });
  let output = '';
  for (const stream of [child.stdout, child.stderr]) stream?.on('data', (chunk) => (output += chunk));
  const exited = once(child, 'close').then(([code, signal]) => code ?? signal);
  const stop = (signal = 'SIGKILL') => (child.kill(signal), exited);
  const kill = () => child.kill('SIGKILL');
  process.setMaxListeners(0).on('exit', kill);
  child.on('exit', () => process.off('exit', kill));
  onCleanup(() => stop());
  return { child, pid: child.pid, exited, stop, output: () => output };
}

/** Runs `yugate ...args` to its end. */
export async function runCommand(args, options) {
  const { exited, output } = launch(process.execPath, [MAIN, ...args], options);
  return { code: await exited, output: output() };
}

/** Waits until a launched program answers HTTP on `port`, and shows its output if it ends first. */
export async function untilServing(program, port, path = '/actuator/health') {
  const running = () => program.child.exitCode === null && program.child.signalCode === null;
  await until(() => running() && request(port, path), 90_000);
  assert.ok(running(), `it did not start:\n${program.output()}`);
}

/** The local API calls bare text such as `success` JSON, as ShenYu does, and supertest's own parser would throw. */
function parseJsonOrText(response, done) {
  response.text = '';
  response.setEncoding('utf8').on('data', (chunk) => (response.text += chunk));
  response.on('end', () => {
    let body = {};
    try {
      body = JSON.parse(response.text);
    } catch {
      // The text is still there.
    }
    done(null, body);
  });
}

/**
 * The ways to call a gateway on `port`. supertest resolves dot segments, rewrites `\` and unzips replies, so a test
 * of exact bytes uses `sendRaw` or `open`.
 */
export function clientOf(port) {
  const url = `http://${LOOPBACK}:${port}`;
  const http = supertest(url);
  const keyed = (path, json) =>
    (json === undefined ? http.get(path) : http.post(path).type('json').send(JSON.stringify(json)))
      .set('localKey', KEY)
      .buffer(true)
      .parse(parseJsonOrText);
  const sendRaw = (path, options) => request(port, path, options);
  return {
    port,
    url,
    /** supertest: `await gateway.http.get('/').expect(200)`. */
    http,
    /** A supertest call behind the local key; a POST when `json` is given. */
    keyed,
    status: async () => (await keyed('/yugate/status').expect(200)).body,
    sendRaw,
    open: (path, options) => open(port, path, options),
    /** The body code of the gateway's own error, else the body. The path is sent as it is. */
    async answer(path, options) {
      const { json, text } = await sendRaw(path, options);
      return json?.code ?? text;
    },
  };
}

/**
 * Starts a gateway on loopback, until the test ends or, from `beforeAll`, until the `describe` block does.
 * `settings` are dotted keys (undefined drops a default), `routes` is the routes file, and `files` lie beside the config.
 */
export async function startGateway({ settings, routes, files, env, args = [], nodeArgs = [], port, dir } = {}) {
  port ??= await reservePort();
  dir ??= tempFolder();
  const config = {
    ...DEFAULTS,
    'server.port': port,
    ...(routes && { 'yugate.routes.file': 'routes.yml' }),
    ...settings,
  };
  writeFiles(dir, { 'application.yml': config, ...(routes && { 'routes.yml': routes }), ...files });
  const configFile = join(dir, 'application.yml');
  const program = launch(process.execPath, [...nodeArgs, MAIN, '--config', configFile, ...args], { env });
  await untilServing(program, port);

  return { ...program, ...clientOf(port), dir, configFile };
}
