import { readFileSync } from 'node:fs';
import { availableParallelism } from 'node:os';
import { posix } from 'node:path';

function readOrEmpty(file: string): string {
  try {
    return readFileSync(file, 'utf8');
  } catch {
    return '';
  }
}

/** A cgroup and its ancestors: the quota of each one binds. */
const lineage = (group: string): string[] => (group === '/' ? [group] : [group, ...lineage(posix.dirname(group))]);

/** The tightest CPU quota of this process, in CPUs, under cgroup v1 or v2. Infinity where there is none. */
export function cpuQuota(read: (file: string) => string = readOrEmpty): number {
  const membership = read('/proc/self/cgroup');
  const groups = (line: RegExp) => lineage(line.exec(membership)?.[1] ?? '/');
  const v2 = groups(/^0::(\/.*)$/m).map((group) => read(posix.join('/sys/fs/cgroup', group, 'cpu.max')).split(' '));
  const v1 = groups(/^\d+:(?:\w+,)*cpu(?:,\w+)*:(\/.*)$/m).map((group) =>
    ['cpu.cfs_quota_us', 'cpu.cfs_period_us'].map((name) => read(posix.join('/sys/fs/cgroup/cpu', group, name))),
  );
  const quotas = [...v2, ...v1].map(([quota, period]) => Number(quota) / Number(period));
  return Math.min(...quotas.filter((cpus) => cpus > 0));
}

/** The CPUs that this process may use: its affinity mask, and its container's quota rounded up. */
export const availableCpus = (): number => Math.min(availableParallelism(), Math.ceil(cpuQuota()));
