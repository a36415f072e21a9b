export type Labels = Readonly<Record<string, string>>;

export interface Sample {
  readonly value: number;
  readonly metricName?: string;
  readonly labels?: Labels;
  /** prom-client formats these once for all the samples that share the object. */
  readonly sharedLabels?: Labels;
}

/** One metric, in the shape that a prom-client registry prints. */
export interface Family {
  readonly name: string;
  readonly help: string;
  readonly type: 'counter' | 'gauge' | 'histogram';
  readonly values: readonly Sample[];
}

const family =
  (type: Family['type']) =>
  (name: string, help: string, values: number | readonly Sample[]): Family => ({
    name,
    help,
    type,
    values: typeof values === 'number' ? [{ value: values }] : values,
  });

export const counter = family('counter');
export const gauge = family('gauge');
export const histogram = family('histogram');

/** `buckets` are cumulative and end with `+Inf`. */
export function histogramSamples(
  name: string,
  buckets: readonly (readonly [le: string, count: number])[],
  sum: number,
  sharedLabels: Labels = {},
): Sample[] {
  return [
    ...buckets.map(([le, value]) => ({ metricName: `${name}_bucket`, labels: { le }, sharedLabels, value })),
    { metricName: `${name}_sum`, sharedLabels, value: sum },
    { metricName: `${name}_count`, sharedLabels, value: buckets.at(-1)![1] },
  ];
}

export const total = (counts: readonly number[]): number => counts.reduce((sum, count) => sum + count, 0);
