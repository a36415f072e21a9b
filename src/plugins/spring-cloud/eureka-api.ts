import http from 'node:http';
import https from 'node:https';
import { pipeline, type Readable } from 'node:stream';
import { createGunzip } from 'node:zlib';
import { isObject } from '../../core/model/fields.js';

export interface Instance {
  readonly protocol: 'http://' | 'https://';
  /** `host:port`. */
  readonly url: string;
}

/**
 * The instances that are up, by virtual host name in upper case, which is how Spring Cloud looks a service up.
 * A service whose instances are all down has an empty list.
 */
export type Services = ReadonlyMap<string, readonly Instance[]>;

const MAX_BYTES = 64 * 2 ** 20;
/** As in Netflix's client. */
const MAX_REQUESTS = 10;
const REDIRECTS = [301, 302, 303, 307, 308];
const APPS_PATH = /^(.*\/)apps(?:\/.*)?$/;
const HOST = /^([\w.-]+|\[[0-9a-f:.]+\])$/i;

/** Older servers write a list of one as that one. */
const objectsIn = (value: unknown): Record<string, unknown>[] => [value].flat().filter(isObject);

function instanceOf({ status, hostName, port, securePort }: Record<string, unknown>): Instance | undefined {
  if (status !== 'UP' || typeof hostName !== 'string') return undefined;
  const secure = isObject(securePort) && String(securePort['@enabled']) === 'true';
  const chosen = secure ? securePort : port;
  const number = Number(isObject(chosen) ? chosen.$ : chosen);
  const host = /^[^[].*:|^:/.test(hostName) ? `[${hostName}]` : hostName;
  const url = `${host}:${number}`;
  if (!HOST.test(host) || !(number > 0) || !URL.canParse(`http://${url}`)) return undefined;
  return { protocol: secure ? 'https://' : 'http://', url };
}

export function parseServices(text: string): Services {
  let document: unknown;
  try {
    document = JSON.parse(text);
  } catch {
    throw new Error('the reply is not JSON');
  }
  if (!isObject(document) || !isObject(document.applications))
    throw new Error('the reply is not a list of applications');
  const services = new Map<string, Map<string, Instance>>();
  for (const record of objectsIn(document.applications.application).flatMap(({ instance }) => objectsIn(instance))) {
    const instance = instanceOf(record);
    const names = record.vipAddress ?? record.app;
    if (typeof names !== 'string') continue;
    for (const name of names.toUpperCase().split(/\s*,\s*/)) {
      const instances = services.get(name) ?? new Map<string, Instance>();
      if (instance) instances.set(instance.url, instance);
      services.set(name, instances);
    }
  }
  const byUrl = (a: Instance, b: Instance) => (a.url < b.url ? -1 : 1);
  return new Map([...services].map(([name, instances]) => [name, [...instances.values()].sort(byUrl)]));
}

async function readText(stream: Readable): Promise<string> {
  const chunks: Buffer[] = [];
  let size = 0;
  for await (const chunk of stream as AsyncIterable<Buffer>) {
    size += chunk.length;
    if (size > MAX_BYTES) throw new Error(`the reply is over ${MAX_BYTES} bytes`);
    chunks.push(chunk);
  }
  return Buffer.concat(chunks).toString();
}

function get(zone: URL, path: string, signal: AbortSignal): Promise<http.IncomingMessage> {
  const url = new URL(zone);
  url.pathname = url.pathname.replace(/\/*$/, `/${path}`);
  const options = { signal, agent: false, headers: { accept: 'application/json', 'accept-encoding': 'gzip' } };
  return new Promise((resolve, reject) => {
    (url.protocol === 'https:' ? https : http).get(url, options, resolve).on('error', reject);
  });
}

/**
 * The zone that a redirect from the zone `from` leads to. As for Netflix's client, that is the `Location` up to its
 * `apps`. It has the credentials of the `configured` zone only if it is on the same origin.
 */
export function redirectedZone(location: string, from: URL, configured: URL): URL {
  const target = URL.parse(location, from.origin + from.pathname.replace(/\/*$/, '/apps/'));
  const path = target?.protocol.match(/^https?:$/) && APPS_PATH.exec(target.pathname)?.[1];
  if (!target || !path) throw new Error("it redirects to something other than Eureka's list of applications");
  if (from.protocol === 'https:' && target.protocol === 'http:') throw new Error('it redirects from https to http');
  const zone = new URL(target.origin === configured.origin ? configured : target.origin);
  zone.pathname = path;
  return zone;
}

/**
 * `server` is a zone's URL, such as `http://user:password@host:8761/eureka/`.
 * `apps/delta` lists the instances that came, changed or left in the last three minutes.
 */
export async function fetchServices(server: URL, path: 'apps/' | 'apps/delta', signal: AbortSignal): Promise<Services> {
  let zone = server;
  for (let requests = 0; requests < MAX_REQUESTS; requests++) {
    const response = await get(zone, path, signal);
    const { statusCode = 0, headers } = response;
    if (statusCode === 200) {
      const zipped = headers['content-encoding'] === 'gzip';
      return parseServices(await readText(zipped ? pipeline(response, createGunzip(), () => {}) : response));
    }
    response.destroy();
    if (!REDIRECTS.includes(statusCode) || !headers.location) {
      throw new Error(
        zone === server ? `status ${statusCode}` : `status ${statusCode} after a redirect to ${zone.host}`,
      );
    }
    zone = redirectedZone(headers.location, zone, server);
  }
  throw new Error(`it redirected ${MAX_REQUESTS} times in a row`);
}
