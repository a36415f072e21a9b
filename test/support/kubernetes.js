import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { parse } from 'yaml';
import { ROOT } from './gateway.js';

const FOLDER = join(ROOT, 'docker/kubernetes');

/** The manifests by kind, read as `kubectl apply -f` reads them: as YAML 1.1, where `on` and `no` are booleans. */
export function readManifests() {
  const names = readdirSync(FOLDER).filter((name) => /\.(ya?ml|json)$/.test(name));
  const all = names.map((name) => parse(readFileSync(join(FOLDER, name), 'utf8'), { version: '1.1' }));
  return Object.fromEntries(all.map((manifest) => [manifest.kind, manifest]));
}

/** Puts the path of every field in `unread`, and takes it out when it is read. */
function watched(value, path, unread) {
  if (typeof value !== 'object' || value === null) return value;
  const copy = Array.isArray(value) ? [] : {};
  for (const [key, inner] of Object.entries(value)) {
    unread.add(`${path}/${key}`);
    copy[key] = watched(inner, `${path}/${key}`, unread);
  }
  return new Proxy(copy, { get: (target, key) => (unread.delete(`${path}/${String(key)}`), target[key]) });
}

/**
 * The faults of a manifest by the Kubernetes API's own schemas. Those allow unknown fields, as `kubectl --validate=strict`
 * does not; but their compiled validators read every field that they know, so one that was never read is unknown.
 */
export async function schemaFaults(manifest) {
  const models = await import(`kubernetes-models/${manifest.apiVersion}/${manifest.kind}`);
  const unread = new Set();
  try {
    models[manifest.kind].prototype.validate.call(watched(manifest, '', unread));
  } catch (error) {
    return [error.message];
  }
  return [...unread].map((path) => `${path}: unknown`);
}
