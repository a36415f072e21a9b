// Runs two small backends and the gateway on the shipped configuration, all on loopback. PORT moves it from 9195.
import { spawn } from 'node:child_process';
import { randomBytes, createHash } from 'node:crypto';
import { existsSync } from 'node:fs';
import { setTimeout as delay } from 'node:timers/promises';
import { fileURLToPath } from 'node:url';
import { startBackend } from './demo-backend.js';

const inPackage = (path) => fileURLToPath(new URL(`../${path}`, import.meta.url));
if (!existsSync(inPackage('dist/main.js'))) {
  console.error('The gateway is not built yet. Run "npm ci" first.');
  process.exit(1);
}

const port = process.env.PORT ?? 9195;
const base = `http://127.0.0.1:${port}`;
const key = randomBytes(12).toString('hex');
const settings = {
  'server.address': '127.0.0.1',
  'server.port': port,
  'shenyu.netty.http.workerCount': 1,
  'shenyu.local.sha512Key': createHash('sha512').update(key).digest('hex'),
  'yugate.drain.delayMs': 0,
};
const args = Object.entries(settings).map(([name, value]) => `--${name}=${value}`);
const gateway = spawn(
  process.execPath,
  [inPackage('dist/main.js'), '--config', inPackage('config/application.yml'), ...args],
  {
    env: { ...process.env, SHOP_A: await startBackend('A'), SHOP_B: await startBackend('B') },
    stdio: 'inherit',
  },
);

// The backends live in this process, and so end with it.
gateway.on('exit', (code) => process.exit(code ?? 0));
process.on('exit', () => gateway.kill());
for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP']) process.on(signal, () => gateway.kill());

// Only this gateway knows the key, so another program on the port is not taken for it.
const isUp = () =>
  fetch(`${base}/yugate/status`, { headers: { localKey: key } })
    .then((response) => response.json())
    .then(
      (status) => 'routesFile' in status,
      () => false,
    );
while (!(await isUp())) await delay(100);

console.log(`
Yugate is running. Each call goes to the next of two backends:

  curl ${base}/shop/items

Edit config/routes.yml, and the change applies when you save it.
The console is at ${base}/yugate/console, and its key is ${key}
Ctrl-C stops everything.
`);
