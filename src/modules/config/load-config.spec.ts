import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { ConfigService } from '@nestjs/config';
import { NestFactory } from '@nestjs/core';
import fc from 'fast-check';
import { onCleanup } from '#test/support/cleanup.js';
import { tempFolder } from '#test/support/gateway.js';
import { aliasBomb, mangled } from '#test/support/mangle.js';
import { ConfigError } from '../../common/config-error.js';
import { restoreConfig } from './bound-config.js';
import { ConfigModule } from './config.module.js';
import * as Key from './decorators.js';
import { loadConfig } from './load-config.js';

class Pool {
  maxIdle = 8;
}
class Demo {
  keepAlive = false;
  timeout = 3000;
  paths = ['/default'];
  props = {};
  pool = new Pool();
  check() {
    return this.timeout === 13 ? [{ key: 'timeout', message: 'is unlucky' }] : [];
  }
}
const doc = 'A key.';
Key.Int({ doc, min: 1, max: 100 })(Pool.prototype, 'maxIdle');
Object.entries({
  keepAlive: Key.Bool({ doc, aliases: ['persistent'] }),
  timeout: Key.Int({ doc }),
  name: Key.Text({ doc }),
  pin: Key.Int({ doc, secret: true }),
  mode: Key.Choice(['webClient', 'netty'], { doc }),
  paths: Key.List({ doc }),
  props: Key.TextMap({ doc }),
  size: Key.Size({ doc }),
  wait: Key.Duration({ doc }),
  spin: Key.Int({ doc, noEffect: 'Node does not spin' }),
  pool: Key.Section(Pool, { doc }),
}).forEach(([name, decorate]) => decorate(Demo.prototype, name));
Key.ConfigGroup(['shenyu.demo', 'shenyu.oldDemo'], doc)(Demo);

function load(text, { name = 'application.yml', files, env = {}, ...options } = {}) {
  const dir = tempFolder({ [name]: text, ...files });
  return loadConfig({ file: join(dir, name), env, ...options });
}

const short = (lines) => lines.map((line) => line.replace(/^.*?[\\/](?=application)/, ''));

function faultsOf(text, options) {
  try {
    load(text, options);
  } catch (error) {
    expect(error, error.stack).toBeInstanceOf(ConfigError);
    return short(error.faults);
  }
  throw new Error('it loaded');
}

const demo = (...lines) => `shenyu:\n  demo:\n${lines.map((line) => `    ${line}\n`).join('')}`;
const utf16 = (text) => Buffer.from(text, 'utf16le');
const PROFILES = `shenyu.demo.name: base
---
spring.config.activate.on-profile: prod & !eu
shenyu.demo.name: prod
---
spring.profiles: [dev, test]
shenyu.demo.name: dev
---
spring.config.activate.on-cloud-platform: kubernetes
shenyu.demo.timeout: 8`;
const profile = (name) => ({ env: { SPRING_PROFILES_ACTIVE: name } });

// A title, the file, the values expected, and other inputs.
// prettier-ignore
const BINDINGS = [
  ['a file that sets nothing', demo(), { keepAlive: false, timeout: 3000, paths: ['/default'], name: undefined }],
  ['kebab-case', demo('keep-alive: true', 'pool: { max-idle: 2 }'), { keepAlive: true, pool: { maxIdle: 2 } }],
  ['snake_case', demo('keep_alive: true'), { keepAlive: true }],
  ['dotted keys', 'shenyu.demo.timeout: 5\nshenyu:\n  demo.pool:\n    maxIdle: 3', { timeout: 5, pool: { maxIdle: 3 } }],
  ['JSON', '{\n\t"shenyu.demo.paths": ["/a"],\n\t"shenyu": {"demo": {"name": null}}}', { paths: ['/a'], name: undefined }],
  ['aliases', 'shenyu.old-demo: { persistent: on, timeout: 1 }\nshenyu.demo.timeout: 2', { keepAlive: true, timeout: 2 }],
  ['empty values', demo('timeout:', 'name: ""', 'paths: ~', 'props:', 'pool:'),
    { timeout: 3000, name: undefined, paths: ['/default'] }],
  ['quoted values', demo('timeout: " 42"', 'keepAlive: "YES"', 'name: "null"'), { timeout: 42, keepAlive: true, name: 'null' }],
  ...['007', '1.10', '1e3', '0x1F', '12345678901234567890123', 'no'].map((name) => [`${name} as text`, demo(`name: ${name}`), { name }]),
  ['units', demo('size: 2MB', 'wait: 30s', 'timeout: 30_000', 'mode: WEB-CLIENT'),
    { size: 2 ** 21, wait: 30_000, timeout: 30_000, mode: 'webClient' }],
  ['an ISO duration', demo('wait: PT1M0.5S'), { wait: 60_500 }],
  ['an ISO duration with days', demo('wait: P1DT2H'), { wait: 93_600_000 }],
  ['microseconds', demo('wait: 2500000us'), { wait: 2500 }],
  ['a comma list', demo('paths: /a, /b,'), { paths: ['/a', '/b'] }],
  ['commas inside items', demo('paths: ["/{a,b}", 7]'), { paths: ['/{a,b}', '7'] }],
  ['indexes', demo('paths[10]: /c', 'paths[2]: /b', 'paths[0]: /a'), { paths: ['/a', '/b', '/c'] }],
  ['maps', demo('props: { jvm_enabled: true, a: { b-c: 010 }, "[x.y]": 1 }'),
    { props: { jvm_enabled: 'true', 'a.b-c': '010', 'x.y': '1' } }],
  ['merge keys', `base: &base { timeout: 1, name: &n x }\n${demo('timeout: 2', '<<: *base', 'paths: [*n]')}`,
    { timeout: 2, name: 'x', paths: ['x'] }],
  ['placeholders', demo('name: ${A}-${B:http://b:1}-${C:${A}}-${D:}-\\${E}'),
    { name: '${a}-http://b:1-${a}--${E}' }, { env: { A: '${a}' } }],
  ['an empty default', demo('timeout: ${T:}'), { timeout: 3000 }],
  ['a reference to a key', 'app.my-name: x${app.n}\napp.n: 1\n' + demo('name: ${app.myName}'),
    { name: 'x2' }, { env: { APP_N: '2' } }],
  ['an unresolved placeholder elsewhere', 'my.url: ${NOPE}', { timeout: 3000 }],
  ['variables', demo('timeout: 1', 'paths: [/a, /b]'), { keepAlive: true, paths: ['/c'], pool: { maxIdle: 4 } },
    { env: { SHENYU_DEMO_KEEP_ALIVE: 'true', SHENYU_DEMO_PATHS_0_: '/c', SHENYU_DEMO_POOL_MAXIDLE: '4' } }],
  ['a variable within a map', demo('props: { jvm_enabled: true, b: 1 }'),
    { props: { jvm_enabled: 'false', b: '1' } }, { env: { SHENYU_DEMO_PROPS_JVM_ENABLED: 'false' } }],
  ['an empty variable', demo('timeout: 1'), { timeout: 3000 }, { env: { SHENYU_DEMO_TIMEOUT: '' } }],
  ['an alias in a stronger source', demo('keepAlive: false'), { keepAlive: true }, { env: { SHENYU_OLDDEMO_PERSISTENT: '1' } }],
  ['arguments over variables', demo(), { name: 'a=b' },
    { env: { SHENYU_DEMO_NAME: 'env' }, args: ['--config', 'x.yml', '--shenyu.demo.name=a=b'] }],
  ['overrides over arguments', demo(), { timeout: 2, paths: ['/a'] },
    { args: ['--shenyu.demo.timeout=1'], overrides: { 'shenyu.demo.timeout': 2, 'shenyu.demo.paths': ['/a'] } }],
  ['.properties',
    '# c\n! c\nshenyu.demo.name = a\\:\\u00e9\\\n   b\\\\\nshenyu.demo.paths[0]:/a\nshenyu.demo.timeout 7\n' +
      '#---\nspring.profiles=x\nshenyu.demo.timeout=8',
    { name: 'a:éb\\', paths: ['/a'], timeout: 7 }, { name: 'application.properties' }],
  ['no profile', PROFILES, { name: 'base', timeout: 3000 }],
  ['a profile by variable', PROFILES, { name: 'prod' }, profile('prod')],
  ['a profile expression', PROFILES, { name: 'base' }, profile('prod, eu')],
  ['a profile by argument', PROFILES, { name: 'dev' }, { ...profile('prod'), args: ['--spring.profiles.active=test'] }],
  ['a profile group', 'spring.profiles: { active: "${P:live}", group.live: [prod] }\n' + PROFILES, { name: 'prod' }],
  ['a cloud platform', PROFILES, { timeout: 8 }, { env: { KUBERNETES_SERVICE_HOST: '127.0.0.1' } }],
  ['profile files, the last winning', PROFILES, { name: 'b', timeout: 1 }, { ...profile('prod,b'), files: {
    'application-prod.yml': demo('name: a', 'timeout: 1'), 'application-b.properties': 'shenyu.demo.name=b', 'application-c.yml': '[',
  } }],
  ['a BOM and CRLF', `\uFEFF${demo('name: é').replaceAll('\n', '\r\n')}`, { name: 'é' }],
  ['UTF-16LE', utf16(`\uFEFF${demo('name: 网关')}`), { name: '网关' }],
  ['UTF-16BE without a BOM', utf16(demo('name: 网关')).swap16(), { name: '网关' }],
  ['GBK comments beside UTF-8', Buffer.concat([Buffer.from('2320cdf8b9d80a', 'hex'), Buffer.from(demo('name: 网关'))]), { name: '网关' }],
  ['a GBK value in a section that is not read', Buffer.from('my.a: \xcd\xf8\nshenyu.demo.name: a # \xcd\xf8', 'latin1'), { name: 'a' }],
  ['Latin-1 .properties', Buffer.from('shenyu.demo.name=Nänô', 'latin1'), { name: 'Nänô' }, { name: 'application.properties' }],
];

const doubling = Array.from({ length: 40 }, (_, n) => `k${n}: \${k${n + 1}:x}\${k${n + 1}:x}\n`).join('');
const FAULTS = [
  [
    'a value that is not UTF-8',
    Buffer.from(demo('name: Nänô'), 'latin1'),
    /:3: shenyu.demo.name: the text is not UTF-8/,
  ],
  ['a no-break space', 'a:\xa01\nb: 2', /:1: not valid YAML: a no-break/],
  ['a full-width colon', 'a: 1\nb\uff1a2', /:2: not valid YAML: a no-break or full-width/],
  ['a no-break space that leaves valid YAML', demo('timeout:\xa01'), /:2: shenyu.demo must be a section.*no-break/],
  ['full-width letters', demo('mode: ｎｅｔｔｙ'), /must be one of webClient, netty; .* not ASCII/],
  ["a class's own check", demo('timeout: 13'), /^application.yml:3: shenyu.demo.timeout: is unlucky$/],
  ['a repeated key', demo('name: a', 'name: b'), /:4: the key name is already on line 3/],
  ['a tab', 'shenyu:\n\tdemo: 1', /:2: not valid YAML: indent with spaces/],
  ['a value for a section', 'shenyu.demo: true', /:1: shenyu.demo must be a section/],
  ['a list for a section', 'shenyu:\n- demo: 1', /:2: shenyu must be a section/],
  ['plain text', 'shenyu.demo.name=x', /:1: expected keys and values/],
  ['a cycle', 'a.b: ${c.d}\nc.d: ${a.b}\n' + demo('name: ${a.b}'), /refers to itself/],
  ['a bad profile expression', 'spring.config.activate.on-profile: a &', /:1: .* must be like "prod"/],
  ['an alias bomb', aliasBomb(), /more than 20000 values/],
  ['a recursive alias', 'a: &a [*a]', /alias has no anchor/],
  ['deep nesting', `a: ${'['.repeat(20_000)}${']'.repeat(20_000)}`, /nested/],
  ['a placeholder bomb', doubling + demo('name: ${k0}'), /more than 1000 placeholders/],
  ['a huge file', '#'.repeat(2 ** 20 + 1), /larger than 1 MiB/],
];

describe('loadConfig', () => {
  it.each(BINDINGS)('binds %s', (_title, text, expected, options = {}) => {
    const config = load(text, options);
    // The copy sheds the sections' classes. It is made in Node's realm, which toStrictEqual would refuse.
    const bound = structuredClone(config.get(Demo));
    expect(Object.fromEntries(Object.keys(expected).map((key) => [key, bound[key]]))).toEqual(expected);
    expect(config.warnings).toStrictEqual([]);
  });

  it.each(FAULTS)('refuses %s', (_title, text, pattern) => {
    expect(faultsOf(text)[0]).toMatch(pattern);
  });

  it('blames a Markdown fence, and no other line', () => {
    const faults = faultsOf('```yaml\n# c\na:\n  b: 1\n```');
    expect(faults).toStrictEqual(['application.yml:1: not valid YAML: remove the Markdown fence']);
  });

  it('says that a .properties file keeps quotes', () => {
    expect(faultsOf('shenyu.demo.timeout="5"', { name: 'application.properties' })[0]).toMatch(/the quotes are read/);
  });

  it('names all faults at once, with their places', () => {
    const text = demo(
      'keep-alive: maybe',
      'pin: hunter2',
      'mode: [netty]',
      'name: ${NOPE}',
      'pool:',
      '  maxIdle: 0',
      'props: 3',
      'paths:',
      '- a: b',
    );
    expect(faultsOf(text, { env: { SHENYU_DEMO_TIMEOUT: '1.5' }, args: ['--shenyu.demo.size'] })).toStrictEqual([
      'application.yml:3: shenyu.demo.keep-alive must be true or false, not "maybe"',
      'application.yml:4: shenyu.demo.pin must be a whole number from 0 to 2147483647',
      'application.yml:5: shenyu.demo.mode must be one of webClient, netty',
      'application.yml:6: shenyu.demo.name: ${NOPE} is not set and has no default',
      'application.yml:8: shenyu.demo.pool.maxIdle must be a whole number from 1 to 100, not 0',
      'application.yml:9: shenyu.demo.props must be a section with keys below it',
      'application.yml:11: shenyu.demo.paths must be a list of single values, or text with commas',
      'command line: --shenyu.demo.size has no value; write --shenyu.demo.size=VALUE',
      'environment variable SHENYU_DEMO_TIMEOUT: shenyu.demo.timeout must be a whole number from 0 to 2147483647',
    ]);
  });

  it.each(['*hunter2', '!hunter2', '"hunter2\\q"', '@hunter2', 'hunter2: x', 'a${hunter2}', '|hunter2', '${PIN}'])(
    'never shows a value that may be a secret: %s',
    (value) => {
      const faults = faultsOf(demo(`pin: ${value}`, 'timeout: ${PIN}'), { env: { PIN: 'hunter2' } });
      expect(faults.join()).not.toMatch(/hunter2/);
    },
  );

  it('warns of unknown keys and of keys with no effect', () => {
    const text = `${demo('timout: 1', 'spin: 16')}shenuy.demo.name: x\nspring.main.banner: off\nspring.config.import: a.yml`;
    const config = load(text, { env: { SHENYU_DEMO_TIMEOT: '1', SHENYU_ADMIN_URL: 'x' } });
    const unknown = [
      'application.yml:3: unknown key shenyu.demo.timout; the nearest known key is shenyu.demo.timeout',
      'application.yml:5: unknown key shenuy.demo.name; the nearest known key is shenyu.demo.name',
      "application.yml:7: spring.config.import is ignored: imports are not followed; use a profile's file",
      'environment variable SHENYU_DEMO_TIMEOT: it sets no key; did you mean SHENYU_DEMO_TIMEOUT?',
    ];
    expect(short(config.warnings)).toStrictEqual([
      ...unknown,
      'application.yml:4: shenyu.demo.spin has no effect: Node does not spin',
    ]);
    expect(short(config.briefWarnings)).toStrictEqual([
      ...unknown,
      'Keys that are set and have no effect (yugate validate says why): spin',
    ]);
  });

  it('gives any setting, and resolves paths beside the file', () => {
    const config = load('eureka.client.service-url.defaultZone: ${Z:z}\nmy: { list: [a, b], bad: "${NOPE}" }', {
      env: { MY_OTHER: 'o' },
    });
    const keys = [
      'shenyu.old-demo.timeout',
      'eureka.client.serviceUrl.default-zone',
      'my.list',
      'my.other',
      'my.bad',
      'toString',
    ];
    expect(keys.map((key) => config.setting(key))).toStrictEqual([3000, 'z', 'a,b', 'o', undefined, undefined]);
    for (const path of ['a.p12', 'classpath:a.p12', 'classpath:/a.p12'])
      expect(config.resolvePath(path)).toBe(join(config.file, '../a.p12'));
  });

  it('__proto__ is a key like any other', () => {
    const config = load(
      `__proto__: { polluted: 1 }\n${demo('props: { __proto__: x, constructor.prototype.polluted: 1 }')}`,
    );
    expect(Object.keys(config.get(Demo).props)).toStrictEqual(['__proto__', 'constructor.prototype.polluted']);
    expect({}.polluted).toBeUndefined();
  });

  it('any file gives a configuration or a ConfigError', () => {
    const dir = tempFolder();
    const seeds = BINDINGS.map(([, text]) => text).filter((text) => typeof text === 'string');
    const input = fc.oneof(mangled(seeds), mangled(seeds), fc.uint8Array({ maxLength: 40 }));
    const property = fc.property(input, fc.constantFrom('a.yml', 'a.yml', 'b.properties'), (content, name) => {
      writeFileSync(join(dir, name), content);
      try {
        expect(
          Number.isInteger(loadConfig({ file: join(dir, name), ...profile('prod') }).get(Demo).timeout),
        ).toBeTruthy();
      } catch (error) {
        if (!(error instanceof ConfigError)) throw error;
      }
    });
    fc.assert(property, { seed: 3, numRuns: Number(process.env.FUZZ_RUNS ?? 1000) });
  });
});

describe('restoreConfig', () => {
  it('a snapshot restores the same values after the file has changed', () => {
    const config = load(demo('name: ${A}', 'timeout: 5'), { env: { A: 'a' }, args: ['--shenyu.demo.keepAlive=on'] });
    writeFileSync(config.file, '[');
    expect(restoreConfig(JSON.parse(JSON.stringify(config.snapshot()))).get(Demo)).toStrictEqual(config.get(Demo));
  });
});

describe('ConfigModule', () => {
  it('makes each group a namespace of ConfigService, and provides it by its class', async () => {
    const config = load(demo('keep-alive: on', 'pool.max_idle: "5"'));
    const root = { module: class Root {}, imports: [ConfigModule.forRoot(config), ConfigModule.forFeature(Demo)] };
    const app = await NestFactory.createApplicationContext(root, { logger: false });
    onCleanup(() => app.close());
    expect(app.get(ConfigService).get('Demo.pool.maxIdle')).toBe(5);
    expect(app.get(ConfigService).get('PATH')).toBeUndefined();
    expect(app.get(Demo).pool).toBeInstanceOf(Pool);
    expect(app.get(Demo).keepAlive).toBe(true);
    expect(app.get(Demo)).toBe(config.get(Demo));
  });

  it('refuses a second group with the name of another', () => {
    expect(() => Key.ConfigGroup('shenyu.other', doc)(class Demo {})).toThrow('two config groups are named Demo');
  });
});
