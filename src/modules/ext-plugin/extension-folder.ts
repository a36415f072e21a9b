import { existsSync } from 'node:fs';
import { readdir, readFile, stat } from 'node:fs/promises';
import { join, parse } from 'node:path';
import { Fields, parseEmbedded } from '../../core/model/fields.js';
import type { ConfigContext } from '../config/index.js';
import type { ExtPluginConfig } from './ext-plugin.config.js';

const SCRIPT_ENDINGS = ['.js', '.mjs', '.cjs', '.ts', '.mts', '.cts'];
const SKIPPED = /^[._]|^node_modules$|\.(d|test|spec)\.[cm]?[jt]s$/;

export interface Source {
  /** The absolute path of the main file. */
  readonly main: string;
  /** Packages that Node loads itself. */
  readonly external: readonly string[];
}

export function extensionFolder({ path }: ExtPluginConfig, context: ConfigContext): string {
  const beside = context.resolvePath(path ?? 'ext-lib');
  return path !== undefined || existsSync(beside) ? beside : '/ext/lib';
}

export const isJar = (name: string): boolean => name.toLowerCase().endsWith('.jar');

/** Whether `yugate.plugins.ignore` names the plugin, or the file with or without its ending. */
export const isIgnored = (ignore: readonly string[], file: string, plugin: string | undefined): boolean =>
  ignore.some((name) => name === file || name === parse(file).name || name === plugin);

const undefinedIfMissing = (error: NodeJS.ErrnoException): undefined => {
  if (error.code !== 'ENOENT') throw error;
  return undefined;
};

/** The names that could be extensions, in order. A missing folder has none; one that cannot be read throws. */
export async function listFolder(folder: string): Promise<string[]> {
  const names = (await readdir(folder).catch(undefinedIfMissing)) ?? [];
  return names.filter((name) => !SKIPPED.test(name)).sort();
}

async function manifestOf(folder: string): Promise<Fields> {
  const text = await readFile(join(folder, 'package.json'), 'utf8').catch(undefinedIfMissing);
  return new Fields(parseEmbedded(text?.replace(/^\uFEFF/, '') ?? '', 'package.json'), 'package.json');
}

/** Follows an `exports` field to the package's own entry. */
function exported(target: unknown): string | undefined {
  if (typeof target === 'string') return target;
  if (typeof target !== 'object' || target === null) return undefined;
  const conditions = Object.entries(target).filter(([key]) => /^(\.|node|import|require|default|\d+)$/.test(key));
  return conditions.map(([, value]) => exported(value)).find(Boolean);
}

/** What to compile for one name in the folder; undefined when it is neither a script nor a package. */
export async function sourceOf(folder: string, name: string): Promise<Source | undefined> {
  const path = join(folder, name);
  const isScript = SCRIPT_ENDINGS.some((ending) => name.endsWith(ending));
  const stats = await (isScript ? stat(path) : stat(path).catch(undefinedIfMissing));
  const isFolder = stats?.isDirectory() ?? false;
  if (!isFolder && isJar(name)) throw new Error('a Java jar cannot run in Yugate');
  if (!isFolder && !(isScript && stats?.isFile())) return undefined;

  const manifest = await manifestOf(isFolder ? path : folder);
  const external = manifest.object('yugate').texts('external');
  if (!isFolder) return { main: path, external };
  const index = SCRIPT_ENDINGS.map((ending) => `index${ending}`).find((file) => existsSync(join(path, file)));
  const main = exported(manifest.raw.exports) ?? (manifest.text('main') || index);
  return main === undefined ? undefined : { main: join(path, main), external };
}
