import { nearest } from '../../../common/text/nearest.js';
import { canonical } from '../sources/source.js';

/** Keys share long prefixes, so nearness is judged on the segments in which they differ. */
function isMisspelling(written: readonly string[], known: readonly string[]): boolean {
  const ownPart = (key: readonly string[], other: readonly string[]) =>
    key.filter((segment) => !other.includes(segment)).join('');
  return nearest(ownPart(written, known), [ownPart(known, written)]) !== undefined;
}

/** A slip of indentation leaves one level out. */
const lacksOneLevel = (written: string, known: readonly string[]) =>
  known.slice(0, -1).some((_, index) => known.toSpliced(index, 1).join('.') === written);

/** The known key that `written` is probably a slip for. Undefined unless one is really near. */
export function meantKey(written: string, known: readonly string[]): string | undefined {
  const key = canonical(written);
  const segments = (name: string) => canonical(name).split('.');
  const closest = nearest(written, known);
  if (closest && isMisspelling(segments(written), segments(closest))) return closest;
  const deeper = key.includes('.') ? known.filter((name) => lacksOneLevel(key, segments(name))) : [];
  return deeper.length === 1 ? deeper[0] : undefined;
}
