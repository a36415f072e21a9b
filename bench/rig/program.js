import { spawn } from 'node:child_process';
import { readdirSync, readFileSync } from 'node:fs';

const TICKS_PER_SECOND = 100;
const KEPT_OUTPUT = 4000;
/** The kernel's flag for a process that has forked and not yet started its own program. */
const PF_FORKNOEXEC = 0x40;

/** Empty for a process that has just ended. */
function readProc(pid, file) {
  try {
    return readFileSync(`/proc/${pid}/${file}`, 'utf8');
  } catch {
    return '';
  }
}

function statOf(pid) {
  const text = readProc(pid, 'stat');
  const fields = text.slice(text.lastIndexOf(')') + 2).split(' ');
  const isCopy = (Number(fields[6]) & PF_FORKNOEXEC) !== 0;
  return { pid, group: Number(fields[2]), isCopy, ticks: Number(fields[11]) + Number(fields[12]) };
}

/** A fresh fork shows all of its parent's pages, which would count them twice. */
const residentKiB = ({ pid, isCopy }) =>
  isCopy ? 0 : Number(/VmRSS:\s*(\d+)/.exec(readProc(pid, 'status'))?.[1] ?? 0);

/** Starts a program in a process group of its own, so that whatever it starts is measured and stopped with it. */
export function launchPinned(cores, command, cwd, env) {
  const options = { cwd, env: { ...process.env, ...env }, detached: true, stdio: ['ignore', 'pipe', 'pipe'] };
  const child = spawn('taskset', ['-c', cores, ...command], options);
  let output = '';
  let running = true;
  for (const stream of [child.stdout, child.stderr])
    stream.on('data', (chunk) => (output = (output + chunk).slice(-KEPT_OUTPUT)));
  const ended = new Promise((resolve) => child.on('close', resolve)).finally(() => (running = false));
  const members = () =>
    readdirSync('/proc')
      .filter(Number)
      .map(statOf)
      .filter(({ group }) => group === child.pid);
  const sum = (read) => members().reduce((total, member) => total + read(member), 0);
  async function finalOutput() {
    if ((await ended) !== 0) throw new Error(`${command[0]} failed:\n${output}`);
    return output;
  }
  return {
    cwd,
    launchedAt: performance.now(),
    isRunning: () => running,
    output: () => output,
    cpuSeconds: () => sum(({ ticks }) => ticks) / TICKS_PER_SECOND,
    residentMiB: () => sum(residentKiB) / 1024,
    /** Waits for the end, which must be a success. */
    finalOutput,
    /** Waits for the end, and parses the last line of output as JSON. */
    result: async () => JSON.parse((await finalOutput()).trim().split('\n').at(-1)),
    interrupt: () => child.kill('SIGINT'),
    stop() {
      if (running && members().length > 0) process.kill(-child.pid, 'SIGKILL');
      return ended;
    },
  };
}
