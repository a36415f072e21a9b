import { OPERATORS } from '../../../core/matching/operators.js';
import { PARAM_TYPES } from '../../../core/matching/request-values.js';
import {
  anyMap,
  anyText,
  anything,
  choice,
  decimal,
  described,
  either,
  flag,
  integer,
  list,
  mapOf,
  nothing,
  object,
  offering,
  oneOrMore,
  type Read,
  scalar,
  text,
} from './shape.js';

export const VERSION = 1;

const name = text();
const pathPattern = text('a path pattern that starts with /, such as /shop/**', /^\/\S*$/);
const address = text('an address such as http://10.0.0.5:8080', /^((https?|wss?|h2c):\/\/)?(?!.*:\/\/)[^\s/,]\S*$/i);
const method = scalar('a method such as GET', { type: 'string' }, (given) =>
  /^[a-z-]+$/i.test(given) ? given.toUpperCase() : undefined,
);
const host = text(
  'a host name with no port, such as api.example.com or *.example.com',
  /^((\*\.)?[\w.-]+|\[[\da-f:.]+\])$/i,
);
const handle = described('A map or a list; or JSON inside a string, as shenyu-admin has it.', anything);
const matchMode = described('Whether all of the conditions must hold, or one.', choice('and', 'or'));

const condition = object(
  {
    paramType: described('The part of the request that is tested.', offering(PARAM_TYPES)),
    operator: described('How it is compared with paramValue.', offering(OPERATORS)),
  },
  {
    paramName: described('The name of the header, query parameter, cookie or context field.', anyText),
    paramValue: anyText,
  },
);

const upstream = either(
  address,
  object(
    { url: address },
    {
      weight: described('Its share of the requests; 1 unless given.', integer(0)),
      enabled: flag,
      warmup: described('Milliseconds over which its weight grows to the full.', integer(0)),
      dateCreated: described('When the warm-up began, as yyyy-MM-dd HH:mm:ss; else when it is loaded.', anyText),
      gray: described('While a gray upstream is usable, only the gray ones are used.', flag),
      healthCheckEnabled: flag,
    },
  ),
);

const route = object(
  { path: described('An Ant pattern, or a list of them.', oneOrMore(pathPattern)) },
  {
    name: described('Shown in logs, metrics and explain. It must be unique.', name),
    methods: oneOrMore(method),
    host: described('The host name that the client called.', oneOrMore(host)),
    headers: described('Each header must have its value, or one from its list.', mapOf(oneOrMore(anyText))),
    conditions: described('Further conditions, all of which must hold.', list(condition)),
    sort: described('Of two routes that match, the lower sort wins; 0 unless given.', integer()),
    upstreams: oneOrMore(upstream),
    websocket: described('Websocket handshakes go to the upstreams too.', flag),
    plugins: described(
      "Each plugin's rule handle; false turns it off for this route.",
      mapOf(either(anyMap, flag, nothing)),
    ),
  },
);

const ruleFields = {
  id: name,
  name: anyText,
  matchMode,
  sort: integer(),
  enabled: flag,
  logged: flag,
  matchRestful: flag,
  conditions: list(condition),
  handle,
};

const selector = object(
  { plugin: name },
  {
    ...ruleFields,
    type: described(
      'A full selector takes all traffic; a custom one goes by its conditions.',
      choice('custom', 'full'),
    ),
    continued: described('When false, the plugin runs without a rule.', flag),
    upstreams: list(upstream),
    rules: list(object({}, ruleFields)),
  },
);

const auth = object(
  { appKey: name, appSecret: anyText },
  {
    enabled: flag,
    open: described('Only the paths of pathDataList may be called.', flag),
    paramDataList: list(object({ appName: anyText, appParam: anyText }, {})),
    pathDataList: list(object({ path: anyText }, { appName: anyText, enabled: flag })),
  },
);

const metadata = object(
  { path: anyText },
  {
    id: name,
    appName: anyText,
    contextPath: anyText,
    rpcType: anyText,
    serviceName: anyText,
    methodName: anyText,
    parameterTypes: anyText,
    rpcExt: handle,
    enabled: flag,
  },
);

/** The keys of a top-level plugin entry that are not the plugin's own config. */
export const pluginRecord = object({}, { enabled: flag, sort: decimal, hasJar: flag, config: handle });

export const routesFile = object(
  {},
  {
    $schema: anyText,
    version: described('The version of this format.', integer(1)),
    plugins: described(
      "Each plugin's config, with enabled and sort if wanted; external leaves its record to a control plane.",
      mapOf(either(anyMap, flag, choice('external'), nothing)),
    ),
    routes: list(route),
    selectors: list(selector),
    rules: described(
      'Rules of selectors that another origin holds.',
      list(object({ plugin: name, selectorId: name }, ruleFields)),
    ),
    upstreams: described(
      'Upstream lists of selectors that another origin holds.',
      list(object({ selectorId: name, upstreams: list(upstream) }, { plugin: anyText })),
    ),
    auth: described('Credentials for the sign plugin.', list(auth)),
    metadata: list(metadata),
    anchors: described('Not read: a place for YAML anchors.', anything),
  },
);

export type RoutesFile = Read<typeof routesFile>;
export type Route = Read<typeof route>;
export type Selector = Read<typeof selector>;
export type Rule = NonNullable<Selector['rules']>[number];
export type Condition = Read<typeof condition>;
export type Upstream = Read<typeof upstream>;
