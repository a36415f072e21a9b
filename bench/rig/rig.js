import { execFileSync } from 'node:child_process';
import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { cpus, tmpdir, totalmem } from 'node:os';
import { join } from 'node:path';
import { installDebianPackages } from '../../test/real/support/install.js';
import { writeFiles } from '../../test/support/gateway.js';
import { launchPinned } from './program.js';

function allowedCores() {
  const list = /Cpus_allowed_list:\s*(\S+)/.exec(readFileSync('/proc/self/status', 'utf8'))[1];
  return list.split(',').flatMap((range) => {
    const [first, last = first] = range.split('-').map(Number);
    return Array.from({ length: last - first + 1 }, (_, i) => first + i);
  });
}

/** Gives the gateways one core, and the rest to the load, the backend and this process. Nothing outlives the process. */
export function openRig() {
  if (process.platform !== 'linux') throw new Error('it needs Linux');
  const others = allowedCores();
  const gatewayCore = others.pop();
  if (others.length === 0) throw new Error('it needs two CPUs');
  installDebianPackages('wrk', 'nghttp2-client', 'nginx', 'libnginx-mod-http-echo', 'caddy');
  execFileSync('taskset', ['-acp', others.join(), String(process.pid)]);

  const root = mkdtempSync(join(tmpdir(), 'yugate-bench-'));
  const programs = [];
  process.on('exit', () => {
    for (const program of programs) program.stop();
    rmSync(root, { recursive: true, force: true, maxRetries: 5 });
  });
  for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP']) process.on(signal, () => process.exit(1));

  const newFolder = () => mkdtempSync(join(root, 'run-'));

  /** Runs `command` in a new folder that holds `files`. */
  function launch(cores, { command, files = {}, env }) {
    const dir = newFolder();
    writeFiles(dir, files);
    programs.push(launchPinned(cores, command, dir, env));
    return programs.at(-1);
  }
  return {
    machine: `${cpus()[0].model}, ${others.length + 1} CPUs, ${Math.round(totalmem() / 2 ** 30)} GiB`,
    /** A new folder, which is removed with the rest. */
    newFolder,
    launchMeasured: (program) => launch(String(gatewayCore), program),
    launchHelper: (program) => launch(others.join(), program),
    progress: (text) => console.error(`${String(Math.round(process.uptime())).padStart(4)} s  ${text}`),
  };
}
