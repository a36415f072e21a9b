import type { FactoryProvider } from '@nestjs/common';
import { getToken, makeCounterProvider, makeGaugeProvider } from '@willsoto/nestjs-prometheus';
import { Measurements } from '../measurements.service.js';

export type Labels = Readonly<Record<string, string>>;

export interface Sample {
  readonly labels?: Labels;
  readonly value: number;
}

/** Requests are counted in plain numbers, in each worker. So a metric holds nothing, and reads the sums when scraped. */
export interface MetricDeclaration<Values> {
  readonly name: string;
  readonly help: string;
  readonly labelNames?: readonly string[];
  readonly read: (measurements: Measurements) => Values;
}

type Values = number | readonly Sample[];

const samplesOf = (values: Values): readonly Sample[] => (typeof values === 'number' ? [{ value: values }] : values);

/** prom-client's default registry is global and may be a host application's, so no metric is added to it. */
const outsideGlobalRegistry = { registers: [], inject: [Measurements] };

export function counter({ read, ...options }: MetricDeclaration<Values>): FactoryProvider {
  return makeCounterProvider({
    ...options,
    ...outsideGlobalRegistry,
    collect(measurements) {
      this.reset();
      for (const { labels = {}, value } of samplesOf(read(measurements as Measurements))) this.inc(labels, value);
    },
  }) as FactoryProvider;
}

export function gauge({ read, ...options }: MetricDeclaration<Values>): FactoryProvider {
  return makeGaugeProvider({
    ...options,
    ...outsideGlobalRegistry,
    collect(measurements) {
      this.reset();
      // A reset leaves a gauge without labels at 0, which would pass for a measurement.
      if (!options.labelNames) this.remove();
      for (const { labels = {}, value } of samplesOf(read(measurements as Measurements))) this.set(labels, value);
    },
  }) as FactoryProvider;
}

export interface HistogramSeries {
  readonly labels?: Labels;
  /** Cumulative, and ending with `+Inf`. */
  readonly buckets: readonly (readonly [le: string, count: number])[];
  readonly sum: number;
}

/**
 * prom-client's `Histogram` takes one observation at a time and spells its own bounds. Ours come as the workers' bucket
 * counts, and ShenYu's bounds are spelt as Java does. So this provides the interface that a registry reads instead.
 */
export function histogram({ name, help, read }: MetricDeclaration<readonly HistogramSeries[]>): FactoryProvider {
  const valuesOf = ({ labels, buckets, sum }: HistogramSeries) => [
    ...buckets.map(([le, value]) => ({ metricName: `${name}_bucket`, labels: { le, ...labels }, value })),
    { metricName: `${name}_sum`, labels, value: sum },
    { metricName: `${name}_count`, labels, value: buckets.at(-1)![1] },
  ];
  const description = { name, help, type: 'histogram' };
  return {
    provide: getToken(name),
    inject: [Measurements],
    useFactory: (measurements: Measurements) => ({
      ...description,
      get: () => ({ ...description, values: read(measurements).flatMap(valuesOf) }),
    }),
  };
}

export const total = (counts: readonly number[]): number => counts.reduce((sum, count) => sum + count, 0);
