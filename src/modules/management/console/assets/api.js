const TIMEOUT_MS = 15_000;

// Only here, and never in the browser's storage: every site behind the gateway shares this page's origin.
let localKey = '';

export class Refused extends Error {}

/** A header holds bytes, so the key goes as UTF-8. */
export function useKey(key) {
  localKey = String.fromCharCode(...new TextEncoder().encode(key));
}

/** `path` is relative to the console's folder, wherever a base path puts that. A POST when `json` is given. */
export async function call(path, json) {
  const response = await fetch(new URL(path, import.meta.url), {
    headers: { localKey, ...(json && { 'Content-Type': 'application/json' }) },
    ...(json && { method: 'POST', body: JSON.stringify(json) }),
    cache: 'no-store',
    redirect: 'error',
    signal: AbortSignal.timeout(TIMEOUT_MS),
  }).catch(() => {
    throw new Error('The gateway does not answer.');
  });
  if (response.ok) return response.json();
  const { message = `The gateway answered ${response.status}.` } = await response.json().catch(() => ({}));
  throw response.status === 403 ? new Refused(message) : new Error(message);
}
