import { clientOf, startGateway } from './gateway.js';
import { LOOPBACK, unusedPort } from './net.js';

const SAMPLE = /^([\w:]+)(?:\{(.*)\})? (\S+)$/;

const unescape = (text) => text.replace(/\\(.)/g, (_, character) => (character === 'n' ? '\n' : character));

/** Reads the Prometheus text format. `sum` adds up the samples of a name that have the given labels. */
export function parseMetrics(text) {
  const lines = text.split('\n').filter((line) => line !== '' && !line.startsWith('#'));
  const samples = lines.map((line) => {
    expect(line).toMatch(SAMPLE);
    const [, name, labels = '', value] = SAMPLE.exec(line);
    const pairs = [...labels.matchAll(/(\w+)="((?:[^"\\]|\\.)*)"/g)].map(([, key, raw]) => [key, unescape(raw)]);
    return { name, labels: Object.fromEntries(pairs), value: Number(value) };
  });
  const all = (name, labels = {}) =>
    samples.filter(
      (it) => it.name === name && Object.entries(labels).every(([key, value]) => it.labels[key] === value),
    );
  function sum(name, labels) {
    const found = all(name, labels);
    expect(found.length, `there is no ${name} ${JSON.stringify(labels ?? {})}`).toBeGreaterThan(0);
    return found.reduce((total, { value }) => total + value, 0);
  }
  return { text, samples, all, sum };
}

/** `startGateway` with metrics on. `exporter` is supertest on their port, and `scrape()` reads them. */
export async function startMeteredGateway(options = {}) {
  const metricsPort = await unusedPort();
  const settings = {
    'shenyu.metrics.enabled': true,
    'shenyu.metrics.host': LOOPBACK,
    'shenyu.metrics.port': metricsPort,
    ...options.settings,
  };
  const gateway = await startGateway({ ...options, settings });
  const exporter = clientOf(metricsPort).http;
  const scrape = async () => parseMetrics((await exporter.get('/metrics').expect(200)).text);
  return { ...gateway, metricsPort, exporter, scrape };
}
