import { existsSync } from 'node:fs';
import { join, parse } from 'node:path';
import { ConfigError } from '../../../common/config-error.js';
import { isJson } from '../../../common/text/json-fault.js';
import { isProperties, readText } from '../../../common/text/read-text.js';
import type { Environment } from './environment-source.js';
import { PlaceholderError } from './placeholders.js';
import { matchesProfiles } from './profile-expression.js';
import { propertiesSources } from './properties-source.js';
import { Settings, splitList } from './settings.js';
import type { Source } from './source.js';
import { yamlSources } from './yaml-source.js';

const MAX_FILE_MIB = 1;
/** Weakest first, as in Spring. */
const EXTENSIONS = ['.yaml', '.yml', '.properties'];

function documentsOf(file: string, warnings: string[]): Source[] {
  const text = readText(file, MAX_FILE_MIB);
  const documents = isProperties(file) ? propertiesSources(file, text) : yamlSources(file, text);
  if (!documents.flat().some(({ key }) => key !== '')) warnings.push(`${file}: the file is empty, so it sets nothing`);
  // YAML reads a `//` comment between two members as part of the next key, which is then unknown.
  const commented = documents.flat().find(({ key }) => /(^|\.)\/[/*]/.test(key));
  if (commented && isJson(file, text))
    warnings.push(`${commented.where}: JSON has no comments; this one hides the key after it`);
  return documents;
}

function conditionsOf(document: Source) {
  const settings = new Settings([document], {});
  return {
    profiles: settings.list(['spring.config.activate.on-profile', 'spring.profiles'])?.entries ?? [],
    platform: settings.one(['spring.config.activate.on-cloud-platform'])?.text.toLowerCase(),
  };
}

function applies(document: Source, active: readonly string[] | undefined, env: Environment): boolean {
  const { profiles, platform } = conditionsOf(document);
  if (platform && platform !== (env.KUBERNETES_SERVICE_HOST ? 'kubernetes' : 'none')) return false;
  if (profiles.length === 0) return true;
  return profiles.some(({ text, where, key }) => {
    const matches = active !== undefined && matchesProfiles(text, active);
    if (matches === undefined) throw new ConfigError([`${where}: ${key} must be like "prod" or "prod & !eu"`]);
    return matches;
  });
}

function activeProfiles(settings: Settings): string[] {
  const read = (name: string): string[] => {
    const entry = settings.any(`spring.profiles.${name}`);
    try {
      return entry ? splitList(settings.textOf(entry)) : [];
    } catch (error) {
      throw error instanceof PlaceholderError
        ? new ConfigError([`${entry?.where}: ${entry?.key}: ${error.message}`])
        : error;
    }
  };
  const named = [[...read('include'), ...read('active')], read('default')].find(({ length }) => length > 0);
  const active = new Set<string>();
  const add = (profile: string): void => {
    if (active.has(profile)) return;
    active.add(profile);
    read(`group.${profile}`).forEach(add);
  };
  (named ?? ['default']).forEach(add);
  return [...active];
}

/** The documents of `file` and of its profiles' files that apply, weakest first. `stronger` may name the profiles. */
export function fileSources(file: string, stronger: readonly Source[], env: Environment, warnings: string[]): Source[] {
  const main = documentsOf(file, warnings);
  const unconditional = main.filter((document) => applies(document, undefined, env));
  const settings = new Settings([...unconditional, ...stronger], env);
  const active = activeProfiles(settings);

  const { dir, name } = parse(file);
  const existing = (stem: string) => EXTENSIONS.map((extension) => join(dir, stem + extension)).filter(existsSync);
  const stems = active.flatMap((profile) => [...new Set(['application', name])].map((base) => `${base}-${profile}`));
  const profileFiles = stems.flatMap(existing).filter((other) => other !== file);

  for (const twin of existing(name)) if (twin !== file) warnings.push(`${twin}: not read; only ${file} is`);

  const ofProfiles = profileFiles.flatMap((other) => documentsOf(other, warnings));
  return [...main, ...ofProfiles].filter((document) => applies(document, active, env));
}
