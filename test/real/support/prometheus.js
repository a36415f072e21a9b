// Debian's Prometheus, on loopback.
import { join } from 'node:path';
import { clientOf, launch, tempFolder, untilServing } from '../../support/gateway.js';
import { LOOPBACK } from '../../support/net.js';
import { reservePort } from '../../support/ports.js';

/** Scrapes the port of each job in `ports`, and evaluates the rule `groups`. Gives `api(path, query)` and `query(text)`. */
export async function startPrometheus(ports, groups = []) {
  const jobs = Object.entries(ports).map(([name, port]) => ({
    job_name: name,
    static_configs: [{ targets: [`${LOOPBACK}:${port}`] }],
  }));
  const dir = tempFolder({
    'prometheus.yml': {
      global: { scrape_interval: '2s', evaluation_interval: '1s' },
      scrape_configs: jobs,
      rule_files: ['rules.yml'],
    },
    'rules.yml': { groups },
  });
  const port = await reservePort();
  const prometheus = launch('prometheus', [
    `--config.file=${join(dir, 'prometheus.yml')}`,
    `--storage.tsdb.path=${join(dir, 'data')}`,
    `--web.listen-address=${LOOPBACK}:${port}`,
  ]);
  await untilServing(prometheus, port, '/-/ready');

  async function api(path, query = {}) {
    const { status, text, body } = await clientOf(port).http.get(`/api/v1/${path}`).query(query);
    expect(status, text).toBe(200);
    return body.data;
  }
  /** The value of each series in the answer. */
  const query = async (text) => (await api('query', { query: text })).result.map(({ value }) => Number(value[1]));
  return { api, query };
}
