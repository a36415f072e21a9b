import { FieldError, Fields, isBlank, parseEmbedded } from '../model/fields.js';
import type { DiscoveryUpstreamData } from '../model/records.js';
import type { UpstreamSpec } from './upstream.js';

export const NO_WEBSOCKET_TO_H2C = 'a websocket cannot go to an h2c:// upstream, since its handshake needs HTTP/1.1';

/** Where an upstream is, as an http, https or h2c URL. Throws a `FieldError` that leaves the address out. */
export function urlOf({ protocol, url }: UpstreamSpec): URL {
  const scheme = /^(?:(?:http|ws)(s?)|(h2c))(?::\/\/)?$/i.exec(protocol);
  if (!scheme) throw new FieldError("an upstream's protocol must be http://, https://, h2c://, ws:// or wss://");
  const [, tlsSuffix = '', h2c] = scheme;
  const text = `http${tlsSuffix}://${url}`;
  if (/^\/|[@?#\s]|:\/\//.test(url) || !URL.canParse(text)) throw new FieldError("an upstream's url must be host:port");
  const parsed = new URL(text);
  // It is read as http first, because only a known scheme has its host checked and its default port dropped.
  return h2c ? new URL(`h2c://${parsed.host}${parsed.pathname}`) : parsed;
}

/** `usualProtocol` is that of the plugin whose list holds the upstream. */
function checked(spec: UpstreamSpec, usualProtocol: string): UpstreamSpec {
  if (urlOf(spec).protocol === 'h2c:' && usualProtocol === 'ws://') throw new FieldError(NO_WEBSOCKET_TO_H2C);
  return spec;
}

function addressOf(protocol: string, url: string, usualProtocol: string): Pick<UpstreamSpec, 'protocol' | 'url'> {
  const [, own, rest] = /^(\w+:\/\/)?(.*)$/s.exec(url.trim())!;
  return { protocol: own ?? (isBlank(protocol) ? usualProtocol : protocol.trim()), url: rest! };
}

/** The list in a selector's handle, already parsed from JSON. Throws a `FieldError`. */
export function specsFromHandle(handle: unknown, usualProtocol: string): UpstreamSpec[] {
  return new Fields({ handle }).objects('handle').map((entry) => {
    const spec = {
      ...addressOf(entry.text('protocol'), entry.text('upstreamUrl'), usualProtocol),
      weight: entry.number('weight', 0),
      on: entry.flag('status', true),
      warmupMs: entry.number('warmup', 0),
      startedAt: entry.number('timestamp', 0) || undefined,
      probed: entry.flag('healthCheckEnabled', true),
      gray: entry.flag('gray', false),
    };
    return checked(spec, usualProtocol);
  });
}

/** V8 reads all of admin's date formats. One from admin's time zone may seem to lie ahead, and then counts as unknown. */
function pastTime(date = ''): number | undefined {
  const time = Date.parse(date.replaceAll('\u202f', ' '));
  return time <= Date.now() ? time : undefined;
}

/** One entry of a discovery list. Throws a `FieldError`. */
export function specFromDiscovery(data: DiscoveryUpstreamData, usualProtocol: string): UpstreamSpec {
  const props = new Fields(parseEmbedded(data.props, 'props'), 'props');
  const warmup = [props.text('warmup'), props.text('warmupTime')].find((text) => !isBlank(text));
  const spec = {
    ...addressOf(data.protocol, data.url, usualProtocol),
    weight: data.weight,
    on: data.status === 0,
    warmupMs: Number(warmup ?? 10) || 0,
    startedAt: pastTime(data.dateCreated),
    probed: props.flag('healthCheckEnabled', true),
    gray: props.flag('gray', false),
  };
  return checked(spec, usualProtocol);
}
