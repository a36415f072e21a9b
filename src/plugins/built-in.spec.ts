import { JWT_SECRET, rsaKeys } from '#test/support/signing.js';
import { Fields } from '../core/model/fields.js';
import { builtInPlugins } from './built-in.js';

const HOOKS = { config: 'compileConfig', selector: 'compileSelector', rule: 'compileRule' };
const { encryptKey, decryptKey } = rsaKeys();
const cryptor = { strategyName: 'rsa', fieldNames: 'a', encryptKey, decryptKey };
const cryptorRules = ['encrypt', 'decrypt'].map((way) => ({ ...cryptor, way }));
const stores = [{ url: 'a:1' }, { url: 'a:1', cacheType: 'redis' }];
const edit = [{ path: '$', key: 'a' }];
const attachments = [{ generalContextType: 'addGeneralContext' }];

/** Handles that together turn on every mode of a plugin. A part that is not listed needs only `{}`. */
const SAMPLES = {
  'jwt config': [{ secretKey: JWT_SECRET }],
  'jwt rule': [{ converter: [{}] }],
  'waf rule': [{ permission: 'reject' }],
  'keyAuth rule': [{ keyName: 'a', key: 'b' }],
  'mock rule': [{ httpStatusCode: 200 }],
  'paramMapping rule': [{ addParameterKeys: edit, replaceParameterKeys: edit }],
  'modifyResponse rule': [{ addBodyKeys: edit, replaceBodyKeys: edit }],
  'rewrite rule': [{ regex: 'a', replace: 'b' }],
  'redirect rule': [{ redirectURI: 'http://a.test' }],
  'cryptorRequest rule': cryptorRules,
  'cryptorResponse rule': cryptorRules,
  'request rule': [{ header: {}, parameter: {}, cookie: {}, requestUniqueHeaders: 'a', respUniqueHeaders: 'a' }],
  'generalContext rule': [
    Object.fromEntries(['dubbo', 'sofa', 'tars', 'grpc', 'motan'].map((it) => [it, attachments])),
  ],
  'loggingConsole rule': [{ maskStatus: true, keyword: 'a' }],
  'cache config': stores,
  'cache selector': stores,
  'rateLimiter config': [{ url: 'a:1' }],
  'rateLimiter rule': [{ algorithmName: 'concurrent' }],
  'hystrix rule': [{}, { executionIsolationStrategy: 0, hystrixThreadPoolConfig: {} }],
  'resilience4j rule': [{ circuitEnable: 1 }],
  'sentinel rule': [{ flowRuleCount: 1, flowRuleControlBehavior: 3, degradeRuleCount: 1, degradeRuleTimeWindow: 1 }],
  'springCloud selector': [{ gray: true }],
};

/** The dotted names of the fields that are declared to have an effect. */
const declaredIn = (fields, prefix = '') =>
  Object.entries(fields).flatMap(([name, field]) => {
    const inner = (field.item ?? field).fields ?? {};
    return field.noEffect ? [] : [prefix + name, ...declaredIn(inner, `${prefix}${name}.`)];
  });

/** A view of `value` that adds the dotted name of each field that is looked up to `read`. */
function watched(value, read, prefix = '') {
  if (Array.isArray(value)) return value.map((item) => watched(item, read, prefix));
  if (typeof value !== 'object') return value;
  return new Proxy(value, {
    getOwnPropertyDescriptor(target, name) {
      read.add(prefix + name);
      return Reflect.getOwnPropertyDescriptor(target, name);
    },
    get(target, name) {
      read.add(prefix + name);
      return watched(target[name], read, `${prefix}${name}.`);
    },
  });
}

describe('the declared fields of the built-in plugins', () => {
  const parts = builtInPlugins().flatMap((plugin) =>
    Object.keys({ rule: {}, ...plugin.fields }).map((part) => [`${plugin.name} ${part}`, plugin, part]),
  );

  it.each(parts)('%s declares exactly the fields that it reads', (title, plugin, part) => {
    const read = new Set();
    for (const sample of SAMPLES[title] ?? [{}]) {
      const handle = watched(sample, read);
      plugin[HOOKS[part]]?.(part === 'selector' ? handle : new Fields(handle), { id: 'a', onRelease() {} });
    }
    expect([...read].sort()).toStrictEqual(declaredIn(plugin.fields[part]).sort());
  });
});
