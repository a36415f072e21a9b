import { arch, availableParallelism, release, totalmem, type } from 'node:os';

const JVM_ARCHITECTURES: Record<string, string> = { x64: 'amd64', arm64: 'aarch64', ia32: 'x86' };

/** What admin's instance list shows of this machine. Every carrier of the heartbeat takes it as a string. */
export function hostDescription(): string {
  return JSON.stringify({
    arch: JVM_ARCHITECTURES[arch()] ?? arch(),
    operatingSystem: `${type()} ${release()}`,
    availableProcessors: availableParallelism(),
    totalMemorySizeGB: `${(totalmem() / 2 ** 30).toFixed(2)}GB`,
  });
}
