import fc from 'fast-check';
import { aliasBomb, mangled } from '#test/support/mangle.js';
import { compile, EXAMPLES, routes, selectors, UP, V1, V1_RECORDS } from '#test/support/routes-text.js';
import { ConfigError } from '../../common/config-error.js';
import { findNeverWinning } from './check/never-wins.js';
import { toLongForm } from './format/to-long-form.js';

function faultsOf(text, env) {
  try {
    compile(text, env);
  } catch (error) {
    expect(error, error.stack).toBeInstanceOf(ConfigError);
    return error.faults;
  }
  throw new Error('it loaded');
}

describe('a file of many routes', () => {
  it('names each fault once and with its line, wherever it is', () => {
    const timeoutOf = (index) => ([3, 200, 449].includes(index) ? 'soon' : 1000);
    const lines = Array.from(
      { length: 450 },
      (_, index) =>
        `  - { path: /r${index}, upstreams: "http://a:1", plugins: { divide: { timeout: ${timeoutOf(index)} } } }`,
    );
    const faults = faultsOf(['plugins: { jwt: { config: { secretKey: [] } } }', 'routes:', ...lines].join('\n'));

    expect(faults.map((fault) => Number(/:(\d+): /.exec(fault)[1]))).toStrictEqual([1, 6, 203, 452]);
  });
});

describe('an h2c:// upstream', () => {
  it('cannot take websockets', () => {
    const faults = faultsOf('routes: [{ path: /a, upstreams: "h2c://a:1", websocket: true }]');

    expect(faults).toStrictEqual([expect.stringMatching(/websocket cannot be true with h2c/)]);
  });
});

// prettier-ignore
const VARIABLES = [
  ['${A}', 'x: ${B}'], ['${B:http://b:1}', 'http://b:1'], ['${B:${A}}', 'x: ${B}'], ['-${B:}-', '--'], ['-${EMPTY:d}-', '--'],
  ['${bool} ${int|1-2}', '${bool} ${int|1-2}'], ['$${A}', '${A}'], ['${A', '${A'], ['${B:{"a":{}}}', '{"a":{}}'],
];

// prettier-ignore
const FAULTS = [
  ['an empty file', '# nothing\n', /^f:1: the file is empty/],
  ['a file cut short', 'version: 1\nroutes:', /^f:2: routes must be a list/],
  ['a list at the top', '- path: /a', /^f:1: the file must be a map/],
  ['a second document', 'routes: []\n---\nroutes: []', /^f:3: a routes file holds one/],
  ['a newer version', 'future: {}\nversion: 2', /^f:2: version is newer/],
  ['bad syntax', `routes:\n  - path: /a\n   name: b`, /^f:3: not valid YAML/],
  ['a repeated key in JSON', '{"routes": [],\n"routes": []}', /^f:2: the key routes is already on line 1/],
  ['a fault in JSON', '{"routes": [\n{"path":\n"/a",\n"sort": "x"}]}', /^f:4: routes\[0\].sort must be a whole number/],
  ['an unknown key', routes('path: /a, upstream: x'), /^f:2: routes\[0\].upstream is not a known key; the nearest is upstreams/],
  ['no path', routes(UP), /^f:2: routes\[0\] needs path/],
  ['a path with no slash', routes(`path: a, ${UP}`), /^f:2: routes\[0\].path must be a path pattern/],
  ['a route that does nothing', routes('path: /a'), /needs upstreams or plugins/],
  ['a repeated name', routes(`name: a, path: /a, ${UP}`, `name: a, path: /b, ${UP}`), /^f:3: routes\[1\].name is the name of an earlier/],
  ['a repeated id', selectors('plugin: waf, id: 1', 'plugin: jwt, id: 1'), /^f:3: selectors\[1\] has the same identity as selectors\[0\]/],
  ['an unknown scheme', routes('path: /a, upstreams: ftp://127.0.0.1'), /upstreams must be an address/],
  ['a bad port', routes('path: /a, upstreams: 127.0.0.1:99999'), /^f:2: routes\[0\]/],
  ['mixed upstreams', routes('path: /a, upstreams: [ws://127.0.0.1:1, http://127.0.0.1:1]'), /must be all ws/],
  ['a host with a port', routes(`path: /a, host: a:80, ${UP}`), /host must be a host name with no port/],
  ['an unset variable', routes('path: /a, upstreams: "${NOPE}"'), /^f:2: .*needs the environment variable NOPE/],
  ['a bad handle', `routes:\n- path: /a\n  ${UP}\n  plugins:\n    divide: { timeout: soon }`, /^f:5: routes\[0\].plugins.divide: .*timeout/],
  ['an unknown balancer', routes(`path: /a, ${UP}, plugins: { divide: { loadBalance: fair } }`), /^f:2: .*loadBalance must be one of .*roundRobin/],
  ['a bad regex', routes(`path: /a, ${UP}, conditions: [{ paramType: uri, operator: regex, paramValue: "(" }]`), /^f:2: routes\[0\]/],
  ['an unknown operator', routes(`path: /a, ${UP}, conditions: [{ paramType: uri, operator: like }]`), /^f:2: .*operator must be one of =, equals, match/],
  ['bytes that are not UTF-8', '# \uFDD0\nroutes:\n- path: /\uFDD0', /^f:3: the text is not UTF-8/],
  ['a // comment', '// routes\n{"routes": []}', /^f:1: a comment starts with #/],
  ['an alias bomb', aliasBomb(), /more than 2000000 values/],
  ['deep JSON', `{"anchors":${'['.repeat(20_000)}${']'.repeat(20_000)}}`, /nested/],
];

describe('compileRoutes', () => {
  it('a file of version 1 compiles to the stored records', () => {
    const { records, warnings } = compile(V1);
    expect(records).toStrictEqual(V1_RECORDS);
    expect(warnings).toStrictEqual([]);
  });

  it('the examples in the docs load', () => {
    expect(EXAMPLES.length).toBeGreaterThanOrEqual(4);
    for (const text of EXAMPLES)
      expect(compile(text).warnings.filter((line) => !line.includes('myPlugin'))).toStrictEqual([]);
  });

  it("a record's id and content do not depend on the records around it", () => {
    const forms = [
      [routes, (name) => `name: ${name}, path: /${name}/**, ${UP}`],
      [routes, (name) => `path: /${name}/**, methods: GET, ${UP}`],
      [
        selectors,
        (name) =>
          `plugin: divide, conditions: [{ paramType: uri, operator: "=", paramValue: /${name} }], ${UP.replace(/1.*/, '["$&"]')}, rules: [{}]`,
      ],
    ];
    for (const [file, entry] of forms) {
      const [before, after] = [
        ['a', 'b'],
        ['c', 'b', 'a'],
      ].map((names) => compile(file(...names.map(entry))).records);
      for (const group of ['SELECTOR', 'RULE', 'DISCOVER_UPSTREAM']) {
        expect(before[group]).toHaveLength(2);
        expect(after[group].slice(1).reverse()).toStrictEqual(before[group]);
      }
    }
  });

  it.each(VARIABLES)('expands upper-case variables, once: %s', (appName, expected) => {
    const { records } = compile(JSON.stringify({ metadata: [{ path: '/', appName }] }), { A: 'x: ${B}', EMPTY: '' });
    expect(records.META_DATA[0].appName).toBe(expected);
  });

  it('JSON keeps long numbers digit for digit', () => {
    expect(compile('{"auth":[{"appKey":1,"appSecret":12345678901234567890}]}').records.APP_AUTH[0].appSecret).toBe(
      '12345678901234567890',
    );
  });

  it.each(FAULTS)('refuses %s', (_title, text, pattern) => {
    expect(faultsOf(text)[0]).toMatch(pattern);
  });

  it('names all the faults, up to a hundred, and no value', () => {
    const faults = faultsOf(routes(...Array(150).fill('path: /a, upstreams: "ftp://${A}"')), { A: 'hunter2' });
    expect([faults.length, faults[1].slice(0, 4), faults.at(-1)]).toStrictEqual([101, 'f:3:', 'f: and 50 more']);
    expect(faults.join()).not.toMatch(/hunter2/);
  });

  it('warns of misspelt plugins and handle keys', () => {
    const warningsOf = (plugins) => compile(routes(`path: /a, ${UP}, plugins: ${plugins}`)).warnings.join('\n');
    expect(warningsOf('{ jwtt: {} }')).toMatch(
      /^f:2: routes\[0\].plugins.jwtt is not a built-in plugin; did you mean jwt\?/m,
    );
    expect(warningsOf('{ divide: { timout: 1 } }')).toMatch(
      /^f:2: routes\[0\].plugins.divide.timout .* did you mean timeout\?/,
    );
  });

  it('any text gives routes or a ConfigError', () => {
    const seeds = [V1, V1, ...EXAMPLES, JSON.stringify(toLongForm(compile(V1).records))];
    const keys = fc.constantFrom('routes', 'plugins', 'selectors', 'rules', 'upstreams', 'auth', 'metadata', 'version');
    const shaped = fc
      .dictionary(keys, fc.jsonValue({ maxDepth: 3 }), { maxKeys: 2 })
      .map((value) => JSON.stringify(value));
    const property = fc.property(fc.oneof(mangled(seeds), mangled(seeds), shaped), (text) => {
      try {
        const { records, locate } = compile(text);
        locate(findNeverWinning(records));
      } catch (error) {
        if (!(error instanceof ConfigError)) throw error;
        expect(error.faults[0]).toMatch(/^f:\d+: /);
      }
    });
    fc.assert(property, { seed: 7, numRuns: Number(process.env.FUZZ_RUNS ?? 500) });
  });
});
