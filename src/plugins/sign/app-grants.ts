import type { Exchange } from '../../core/exchange/exchange.js';
import { isBlank } from '../../core/model/fields.js';
import type { AppAuthData } from '../../core/model/records.js';
import { pathText } from '../../core/paths/path-text.js';
import { plainSpellings } from '../../core/paths/request-path.js';
import { compileAnt } from '../../core/patterns/ant-pattern.js';

type PathTest = (path: string) => boolean;

/** An app's record has no compile hook. It is replaced, never edited, so its patterns are compiled at first use. */
const allowLists = new WeakMap<AppAuthData, PathTest[]>();

function compileAllowList({ pathDataList }: AppAuthData): PathTest[] {
  return pathDataList.flatMap(({ path, enabled }) => {
    try {
      return enabled ? [compileAnt(path)] : [];
    } catch {
      // A pattern that does not parse allows nothing; the others still count.
      return [];
    }
  });
}

/** Every way in which an upstream might read the path has to be on the list. */
export function mayCall(app: AppAuthData, path: string): boolean {
  if (!app.open) return true;
  if (!allowLists.has(app)) allowLists.set(app, compileAllowList(app));
  const tests = allowLists.get(app)!;
  return [path, ...plainSpellings(path)].every((spelling) => tests.some((test) => test(spelling)));
}

export function setAppParam({ headers, metadata, path }: Exchange, app: AppAuthData): void {
  const appName = metadata?.appName ?? /[^/]+/.exec(pathText(path))?.[0];
  const entry = app.paramDataList.find((one) => one.appName === appName && !isBlank(one.appParam));
  headers.deleteSpellings('appParam');
  if (entry) headers.append('appParam', entry.appParam);
}
