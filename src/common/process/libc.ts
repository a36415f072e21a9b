import { createRequire } from 'node:module';
import { constants } from 'node:os';

type CFunction = (...args: unknown[]) => number;

interface Koffi {
  struct(fields: Record<string, string>): unknown;
  pointer(type: unknown): unknown;
  sizeof(type: unknown): number;
  load(path: string | null): { func(declaration: string, result?: string, parameters?: unknown[]): CFunction };
}

const PR_SET_PDEATHSIG = 1;
const F_DUPFD_CLOEXEC = 1030;
const SOL_SOCKET = 1;
const SO_ATTACH_FILTER = 26;

/** Classic BPF, little-endian: load the TCP flags; if SYN is set drop the packet, else keep all of it. */
const DROP_SYN = BigUint64Array.of(
  0x0000000d_00000030n,
  0x00000002_01000045n,
  0x00000000_00000006n,
  0xffffffff_00000006n,
);

const loadKoffi = () => createRequire(import.meta.url)('koffi') as Koffi;

/** A function of the C library. Undefined without the optional package koffi, or where the system has no such one. */
export function cFunction(declaration: string): CFunction | undefined {
  try {
    return loadKoffi().load(null).func(declaration);
  } catch {
    return undefined;
  }
}

/** Has Linux kill this process when its parent ends, which works even while the event loop is stuck. */
export function dieWithParent(): void {
  if (process.platform !== 'linux') return;
  cFunction('int prctl(int, long, long, long, long)')?.(PR_SET_PDEATHSIG, constants.signals.SIGKILL, 0, 0, 0);
}

/** Further descriptors of one socket, which no child inherits. None but on Linux with koffi. */
export function duplicate(fd: number, count: number): number[] {
  const fcntl = process.platform === 'linux' ? cFunction('int fcntl(int, int, int)') : undefined;
  return fcntl ? Array.from({ length: count }, () => fcntl(fd, F_DUPFD_CLOEXEC, 0)).filter((copy) => copy >= 0) : [];
}

/** Has Linux begin no further handshake on a listening socket, while those it has begun go on. False where it cannot. */
export function stopHandshakes(fd: number): boolean {
  if (process.platform !== 'linux') return false;
  try {
    const koffi = loadKoffi();
    const program = koffi.struct({ length: 'unsigned short', steps: 'const void *' });
    const setsockopt = koffi.load(null).func('setsockopt', 'int', ['int', 'int', 'int', koffi.pointer(program), 'int']);
    const filter = { length: DROP_SYN.length, steps: DROP_SYN };
    return setsockopt(fd, SOL_SOCKET, SO_ATTACH_FILTER, filter, koffi.sizeof(program)) === 0;
  } catch {
    return false;
  }
}
