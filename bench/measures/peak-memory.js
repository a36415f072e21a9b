const SAMPLE_MS = 20;

/** Runs `work`, and gives its result with the most resident memory that a program and its children had meanwhile. */
export async function withPeakMemory(program, work) {
  let peakMiB = program.residentMiB();
  const sampler = setInterval(() => (peakMiB = Math.max(peakMiB, program.residentMiB())), SAMPLE_MS);
  const result = await work().finally(() => clearInterval(sampler));
  return { result, peakMiB };
}
