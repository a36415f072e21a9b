// Tests that only some machines can run. Each is `describe` or `it` where the condition holds, and skips elsewhere.
import { availableCpus } from '#src/common/process/available-cpus.js';

export const describeIf = (condition) => (condition ? describe : describe.skip);
export const itIf = (condition) => (condition ? it : it.skip);

export const IS_LINUX = process.platform === 'linux';

/** Workers are capped at the CPUs, so a gateway has two only where this holds. */
export const HAS_TWO_CPUS = availableCpus() >= 2;
