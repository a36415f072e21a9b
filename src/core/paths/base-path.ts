import { escapeBytes, normalisePath } from './request-path.js';

/** The folder of paths that the gateway serves, such as `/gw`. It compares paths that have been normalised. */
export class BasePath {
  /** With a leading slash and no trailing one. Empty when every path is served. */
  readonly path: string;

  /** As in Spring, `setting` may lack its leading slash and may have a trailing one. */
  constructor(setting = '') {
    const bytes = Buffer.from(setting.trim().replace(/^\/?/, '/')).toString('latin1');
    const escaped = escapeBytes(bytes, /[^!-~]/g);
    this.path = (normalisePath(escaped) ?? escaped).replace(/\/+$/, '');
  }

  /** Whole segments are compared, so `/gw` contains `/gw` and `/gw/a` but not `/gwa`. */
  contains(path: string): boolean {
    const { length } = this.path;
    return path.startsWith(this.path) && (path.length === length || path[length] === '/');
  }

  /** Takes the base path off the front of `path`. A path outside it is returned as it is. */
  strip(path: string): string {
    return this.path !== '' && this.contains(path) ? path.slice(this.path.length) || '/' : path;
  }
}
