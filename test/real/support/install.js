// Gets the programs that the real suite and the benchmarks need. One that cannot be had is a failure.
import { execFileSync, spawnSync } from 'node:child_process';
import { existsSync, mkdirSync, rmSync } from 'node:fs';
import { homedir } from 'node:os';
import { join } from 'node:path';

/** The timeout of a hook that may have to fetch or build its server first. */
export const INSTALL_TIMEOUT_MS = 60 * 60_000;

/** A folder outside the checkout for what takes long to fetch or build. */
export function cacheFolder(name) {
  const dir = join(process.env.XDG_CACHE_HOME ?? join(homedir(), '.cache'), 'yugate', name);
  mkdirSync(dir, { recursive: true });
  return dir;
}

/** Gives the path of a program from the conda-forge package `name`. */
export function installCondaProgram(name, version, programName = name) {
  const prefix = join(cacheFolder(name), version);
  const program = join(prefix, 'bin', programName);
  if (existsSync(program)) return program;
  if (spawnSync('micromamba', ['--version']).error) {
    throw new Error(`${name} is installed with micromamba, which is not on the PATH`);
  }
  // An install that was interrupted may have left a folder that micromamba would refuse.
  rmSync(prefix, { recursive: true, force: true });
  const channel = ['--override-channels', '--channel', 'conda-forge'];
  execFileSync('micromamba', ['create', '--yes', '--quiet', '--prefix', prefix, ...channel, `${name}=${version}`]);
  return program;
}

const isInstalled = (name) =>
  spawnSync('dpkg-query', ['-W', '-f=${db:Status-Status}', name]).stdout?.toString() === 'installed';

export function installDebianPackages(...names) {
  const missing = names.filter((name) => !isInstalled(name));
  if (missing.length === 0) return;
  // Without systemd, this run level keeps a package from starting its own server.
  const settings = ['DEBIAN_FRONTEND=noninteractive', 'RUNLEVEL=1'];
  const [command, ...prefix] = [...(process.getuid() === 0 ? [] : ['sudo']), 'env', ...settings];
  const apt = (...args) =>
    execFileSync(command, [...prefix, 'apt-get', '-o', 'DPkg::Lock::Timeout=300', '-qq', ...args]);
  apt('update');
  apt('install', '-y', '--no-install-recommends', ...missing);
}
