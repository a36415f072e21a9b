import { cpuQuota } from './available-cpus.js';

describe('cpuQuota', () => {
  it('is the tightest of a cgroup and its ancestors', () => {
    const quota = (files) => cpuQuota((file) => files[file.replace('/sys/fs/cgroup', '')] ?? '');
    expect(quota({})).toBe(Infinity);
    expect(quota({ '/cpu.max': 'max 100000\n' })).toBe(Infinity);
    const nested = {
      '/proc/self/cgroup': '0::/a/b\n',
      '/a/cpu.max': '150000 100000\n',
      '/a/b/cpu.max': '400000 100000\n',
    };
    expect(quota(nested)).toBe(1.5);
    expect(quota({ '/cpu/cpu.cfs_quota_us': '50000\n', '/cpu/cpu.cfs_period_us': '100000\n' })).toBe(0.5);
    expect(quota({ '/cpu/cpu.cfs_quota_us': '-1\n', '/cpu/cpu.cfs_period_us': '100000\n' })).toBe(Infinity);
  });
});
