import { show } from './show.js';
import { valuesOf } from './side.js';

/** The fields that `wanted` names: a list of values where it has a list, else the values joined. */
function pickFields(fields, wanted) {
  const fieldOf = (name) => {
    const values = valuesOf(fields, name);
    if (Array.isArray(wanted[name])) return values;
    return values.length > 0 ? values.join(', ') : undefined;
  };
  return Object.fromEntries(Object.keys(wanted).map((name) => [name, fieldOf(name)]));
}

function partOf(actual, key, wanted) {
  if (key === 'headers') return pickFields(actual.fields, wanted);
  if (key === 'trailers') return pickFields(actual.trailerFields, wanted);
  return actual[key];
}

/**
 * Says where `actual` first departs from `wanted`, or gives nothing. `null` is absence, a RegExp is tested, `{ any }`
 * is a choice, and a list must match item for item.
 */
export function difference(wanted, actual, path = '') {
  const wrong = () => `${path} is ${show(actual) ?? 'absent'}, not ${show(wanted?.any ?? wanted ?? 'absent')}`;
  if (wanted === null) return actual === undefined ? undefined : wrong();
  if (wanted instanceof RegExp) return actual !== undefined && wanted.test(actual) ? undefined : wrong();
  if (typeof wanted !== 'object') return wanted === actual ? undefined : wrong();
  if (wanted.any) return wanted.any.some((choice) => !difference(choice, actual, path)) ? undefined : wrong();
  if (Array.isArray(wanted) && wanted.length !== actual.length) return `${actual.length} ${path}, not ${wanted.length}`;
  for (const [key, value] of Object.entries(wanted)) {
    const found = difference(value, partOf(actual, key, value), path ? `${path}.${key}` : key);
    if (found) return found;
  }
}
