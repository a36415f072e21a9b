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
      weight: described('Its share of the requests. The default is 1, and 0 drains the upstream.', integer(0)),
      enabled: flag,
      warmup: described('The milliseconds over which its weight grows to the full value.', integer(0)),
      dateCreated: described(
        'When the warm-up began, as yyyy-MM-dd HH:mm:ss. The default is when it is loaded.',
        anyText,
      ),
      gray: described('While a gray upstream can take traffic, the others get none.', flag),
      healthCheckEnabled: flag,
    },
  ),
);

const route = object(
  { path: described('A path pattern such as /shop/** or /users/{id}, or a list of them.', oneOrMore(pathPattern)) },
  {
    name: described('Shown in logs, metrics and explain. It must be unique.', name),
    methods: described('One HTTP method, or a list. GET does not include HEAD.', oneOrMore(method)),
    host: described('The host name that the client called.', oneOrMore(host)),
    headers: described('Each header must have its value, or one from its list.', mapOf(oneOrMore(anyText))),
    conditions: described('Further conditions, all of which must hold.', list(condition)),
    sort: described('Of two routes that match, the one with the lower sort wins. The default is 0.', integer()),
    upstreams: described('The servers that the requests are sent to: one, or a list.', oneOrMore(upstream)),
    websocket: described('Websocket handshakes go to the upstreams too.', flag),
    plugins: described(
      "Each plugin's settings for this route. false turns off a plugin that the route would inherit.",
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
      "Each plugin's settings for all routes. The word external leaves a plugin's settings to a control plane.",
      mapOf(either(anyMap, flag, choice('external'), nothing)),
    ),
    routes: list(route),
    selectors: list(selector),
    rules: described(
      'Rules for selectors that come from a control plane or the local API.',
      list(object({ plugin: name, selectorId: name }, ruleFields)),
    ),
    upstreams: described(
      'Upstream lists for selectors that come from a control plane or the local API.',
      list(object({ selectorId: name, upstreams: list(upstream) }, { plugin: anyText })),
    ),
    auth: described('Credentials for the sign plugin.', list(auth)),
    metadata: list(metadata),
    anchors: described('A place to define YAML anchors. The gateway does not read it.', anything),
  },
);

export type RoutesFile = Read<typeof routesFile>;
export type Route = Read<typeof route>;
export type Selector = Read<typeof selector>;
export type Rule = NonNullable<Selector['rules']>[number];
export type Condition = Read<typeof condition>;
export type Upstream = Read<typeof upstream>;
