const MIB = 2 ** 20;

/** What compiled code, caches and pools may add over the second half of a run. */
const ALLOWANCE = { heap: 2 * MIB, buffers: 2 * MIB, files: 2 };

/** What has not levelled off in a process's samples, each taken at rest. The first half is the warm-up. */
export function growthFaults(samples) {
  return Object.entries(ALLOWANCE).flatMap(([name, allowance]) => {
    const values = samples.map((sample) => sample[name]);
    const warm = Math.max(...values.slice(0, Math.ceil(values.length / 2)));
    return values.at(-1) - warm > allowance ? `${name} grew from ${warm} to ${values.at(-1)}` : [];
  });
}
