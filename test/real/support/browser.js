import { execFileSync } from 'node:child_process';
import { setTimeout as delay } from 'node:timers/promises';
import { chromium } from 'playwright-core';
import { onCleanup } from '../../support/cleanup.js';
import { installDebianPackages } from './install.js';

/** Debian's Chromium, headless, until the test ends. It resolves no name, so it reaches nothing but loopback. */
export async function startBrowser() {
  installDebianPackages('chromium', 'fonts-dejavu-core');
  const browser = await chromium.launch({
    executablePath: execFileSync('sh', ['-c', 'command -v chromium'], { encoding: 'utf8' }).trim(),
    args: ['--disable-quic', '--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1, EXCLUDE localhost'],
  });
  onCleanup(() => browser.close());
  return browser;
}

/** Gives the console something to show: requests the paths that `round` lists, again and again until the test ends. */
export function keepSending(gateway, round) {
  let isOn = true;
  const flow = (async () => {
    while (isOn) await Promise.allSettled([delay(400), ...round().map((path) => gateway.http.get(path))]);
  })();
  onCleanup(() => {
    isOn = false;
    return flow;
  });
}
