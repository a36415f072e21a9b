import '#src/app.module.js';
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { Ajv } from 'ajv';
import { parse } from 'yaml';
import { knownKeys } from '#src/modules/config/binding/known-keys.js';
import { loadConfig, restoreConfig } from '#src/modules/config/index.js';
import { ROOT, runCommand, tempFolder } from '../support/gateway.js';

const SHARED = join(ROOT, '../shared');
const SAMPLES = readdirSync(join(SHARED, 'samples'));
const fitsSchema = new Ajv({ allowUnionTypes: true, allowMatchingProperties: true }).compile(
  JSON.parse(readFileSync(join(ROOT, 'schemas/application.schema.json'))),
);

// The prefix of each of the reference's tables, in order.
const TABLES = `selectorMatchCache.cache selectorMatchCache.trie ruleMatchCache.cache ruleMatchCache.trie netty.http
  register register.props register.props httpclient httpclient.pool httpclient.proxy httpclient.ssl file cross exclude
  fallback health local switchConfig sync.websocket sync.zookeeper sync.http sync.nacos sync.apollo sync.etcd sync.consul
  extPlugin scheduler upstreamCheck ribbon metrics sharedPool alert`.split(/\s+/);
// Rows that open a section within a table, and the row that closes one.
const SECTIONS = {
  ServerSocketChannelConfig: 'serverSocketChannel',
  SocketChannelConfig: 'socketChannel',
  allowedOrigin: 'allowedOrigin',
  acm: 'acm',
  props: 'props',
};
const CLOSES_SECTION = 'allowedExpose';

function referenceRows() {
  const tables = readFileSync(join(SHARED, 'spec/property-reference.txt'), 'utf8').match(/(^\|.*\n?)+/gm);
  expect(tables).toHaveLength(TABLES.length);
  return tables.flatMap((table, index) => {
    let section;
    return table
      .trim()
      .split('\n')
      .slice(2)
      .flatMap((line) => {
        const [name, type, initial] = line
          .split('|')
          .slice(1)
          .map((cell) => cell.trim());
        if (name in SECTIONS || name === CLOSES_SECTION) section = SECTIONS[name];
        if (name in SECTIONS || ['pool', 'proxy', 'ssl'].includes(name)) return [];
        return { key: ['shenyu', TABLES[index], section, name].filter(Boolean).join('.'), type, initial };
      });
  });
}

/** Binds without the checks that span keys, so that one key can be set alone. */
const boundWith = (entries) => restoreConfig({ file: join(ROOT, 'application.yml'), sources: [entries], env: {} });
const leaves = () => knownKeys().filter(({ info }) => info.type !== 'section');
const leafFor = (key) => leaves().find(({ spellings }) => spellings.includes(key));

function valuesOf(file) {
  const config = loadConfig({ file, env: {} });
  return Object.fromEntries(leaves().map(({ key }) => [key, config.setting(key)]));
}

// Keys that stay unset where the reference gives a default: they act only when set, have no effect, or are required.
const UNSET = `cross.allowCredentials register.serverLists httpclient.readTimeout httpclient.writeTimeout
  httpclient.readerIdleTime httpclient.writerIdleTime httpclient.allIdleTime httpclient.ssl.closeNotifyFlushTimeout
  httpclient.ssl.closeNotifyReadTimeout selectorMatchCache.cache.initialCapacity ruleMatchCache.cache.initialCapacity`.split(
  /\s+/,
);

describe("ShenYu's sample files", () => {
  it('are there', () => {
    expect(SAMPLES.length).toBeGreaterThanOrEqual(4);
  });

  it.each(SAMPLES)('%s loads as it is, and however it is saved', async (name) => {
    const file = join(SHARED, 'samples', name);
    const { code, output } = await runCommand(['validate', '--config', file]);
    expect(code, output).toBe(0);
    expect(output).not.toMatch(/unknown key|older ShenYu/);
    // The file of 2.6.1 exposes all of Spring's actuator endpoints, and Yugate has only one of them.
    const ignored = output.match(/\S+(?= (is|are) ignored)/g) ?? [];
    expect(ignored).toStrictEqual(name.includes('2.6.1') ? ['management.endpoints.web.exposure.include'] : []);

    const text = readFileSync(file, 'utf8');
    expect(fitsSchema(parse(text)), JSON.stringify(fitsSchema.errors)).toBe(true);
    const savings = {
      'windows.yml': `\uFEFF${text.replaceAll('\n', '\r\n')}`,
      'utf16.yml': Buffer.from(`\uFEFF${text}`, 'utf16le'),
      'gbk.yml': Buffer.concat([Buffer.from('2320cdf8b9d80a', 'hex'), Buffer.from(text)]),
    };
    const dir = tempFolder(savings);
    for (const saving of Object.keys(savings))
      expect(valuesOf(join(dir, saving)), saving).toStrictEqual(valuesOf(file));
  });
});

describe("ShenYu's property reference", () => {
  it('every key is bound to a class, with its type', () => {
    const rows = [...referenceRows(), { key: 'server.port', type: 'int' }, { key: 'server.address', type: 'String' }];
    expect(rows.length).toBeGreaterThan(150);
    for (const { key, type } of rows) {
      const known = leafFor(key);
      expect(known, `${key} is not declared`).toBeTruthy();
      const before = boundWith([]).setting(known.key);
      const byKind = { boolean: !before, integer: 77, size: 77, duration: 77, text: 'x', list: ['x'] };
      const value = byKind[known.info.type] ?? known.info.values.find((each) => each !== before) ?? before;
      expect(boundWith([{ key, text: String(value), where: 'test' }]).setting(known.key), key).toStrictEqual(value);
      if (/^boolean$/i.test(type)) expect(typeof value, key).toBe('boolean');
      if (/^(int|Integer|Long)$/.test(type)) expect(typeof value, key).toBe('number');
    }
  });

  it('its defaults hold', () => {
    const config = boundWith([]);
    for (const { key, initial } of referenceRows()) {
      const [, stated] = /^"?(\d+(?=L?"?$)|[\w*:-]+(?="?$))/.exec(initial) ?? [];
      // Some rows lack the cell, so that the next one stands in its place.
      if (stated === undefined || stated === 'False' || /^(null|no|-+)$/i.test(stated)) continue;
      const value = config.setting(leafFor(key).key);
      expect(String(value ?? ''), key).toBe(UNSET.includes(key.replace('shenyu.', '')) ? '' : stated);
    }
  });
});
