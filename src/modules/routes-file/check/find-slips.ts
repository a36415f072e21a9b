import { isObject } from '../../../core/model/fields.js';
import type { PluginData } from '../../../core/model/records.js';
import { patternSlip } from '../../../core/patterns/pattern-slips.js';
import type { Plugin } from '../../../core/plugin/plugin.js';
import type { Path } from '../format/findings.js';
import type { Condition, Route, RoutesFile, Rule, Selector } from '../format/routes-shape.js';
import { conditionSlip } from './condition-slips.js';
import { checkFields, type FieldCheck } from './field-slips.js';
import type { Slip } from './slip.js';

/** Walks the file as it was written, so that each slip has its own place and is found once. */
class SlipFinder {
  readonly slips: Slip[] = [];
  /** Where each plugin is first used. */
  private readonly uses = new Map<string, Path>();

  constructor(
    private readonly file: RoutesFile,
    private readonly plugins: ReadonlyMap<string, Plugin>,
    /** The plugins that the file switches off. */
    private readonly off: ReadonlySet<string>,
  ) {}

  walk(): void {
    const { routes, selectors, rules, auth, metadata } = this.file;
    routes?.forEach((route, index) => this.route(route, ['routes', index]));
    selectors?.forEach((selector, index) => this.selector(selector, ['selectors', index]));
    rules?.forEach((rule, index) => this.rule(rule, { plugin: rule.plugin }, ['rules', index]));
    auth?.forEach(({ pathDataList }, index) =>
      pathDataList?.forEach(({ path }, at) => this.pattern(path, ['auth', index, 'pathDataList', at, 'path'])),
    );
    metadata?.forEach(({ path }, index) => this.pattern(path, ['metadata', index, 'path']));
    for (const plugin of this.plugins.values()) this.config(plugin);
  }

  private route({ path: patterns, conditions, plugins }: Route, path: Path): void {
    patterns.forEach((pattern, index) =>
      this.pattern(pattern, [...path, 'path', ...(patterns.length > 1 ? [index] : [])]),
    );
    let hasGuard = false;
    for (const [name, handle] of plugins ?? []) {
      hasGuard ||= this.isGuard(name);
      if (handle === false) continue;
      const at = [...path, 'plugins', name];
      this.use(name, at);
      this.fields(name, handle === true ? {} : handle, at, { part: 'rule', isInUse: true, isShortForm: true });
    }
    this.conditions(conditions, path, hasGuard);
  }

  private selector(selector: Selector, path: Path): void {
    const { plugin, type, enabled = true, conditions, handle, rules } = selector;
    if (enabled) this.use(plugin, path);
    if (type !== 'full') this.conditions(conditions, path, this.isGuard(plugin));
    this.fields(plugin, handle, [...path, 'handle'], { part: 'selector', isInUse: enabled });
    rules?.forEach((rule, index) => this.rule(rule, selector, [...path, 'rules', index]));
  }

  private rule({ enabled, conditions, handle }: Rule, selector: Selector, path: Path): void {
    const { plugin, type } = selector;
    const isInUse = enabled !== false && selector.enabled !== false && selector.continued !== false;
    if (type !== 'full') this.conditions(conditions, path, this.isGuard(plugin));
    this.fields(plugin, handle, [...path, 'handle'], { part: 'rule', isInUse });
  }

  private config({ name, global }: Plugin): void {
    const entry = this.file.plugins?.get(name);
    const path = entry === undefined ? this.uses.get(name) : ['plugins', name];
    if (entry === 'external' || !path) return;
    const check = { part: 'config', isInUse: global === true || this.uses.has(name) } as const;
    const { enabled: _enabled, sort: _sort, hasJar: _hasJar, ...inline } = isObject(entry) ? entry : {};
    if ('config' in inline) this.fields(name, inline.config, [...path, 'config'], check);
    else this.fields(name, inline, path, check);
  }

  private fields(name: string, handle: unknown, path: Path, check: Omit<FieldCheck, 'plugin' | 'slips'>): void {
    const plugin = this.plugins.get(name);
    const isInUse = check.isInUse && !this.off.has(name);
    if (plugin) checkFields(handle, path, { ...check, isInUse, plugin, slips: this.slips });
  }

  private conditions(conditions: readonly Condition[] | undefined, path: Path, isOfGuard: boolean): void {
    conditions?.forEach((condition, index) => {
      const slip = conditionSlip(condition, [...path, 'conditions', index], isOfGuard);
      if (slip) this.slips.push(slip);
    });
  }

  private pattern(pattern: string, path: Path): void {
    const message = patternSlip(pattern, 'ant');
    if (message) this.slips.push({ path, message });
  }

  private use(name: string, path: Path): void {
    if (!this.uses.has(name)) this.uses.set(name, path);
  }

  private isGuard(name: string): boolean {
    return this.plugins.get(name)?.role === 'guard';
  }
}

/** The fields, choices, conditions and path patterns of a file that cannot do what they seem to say. */
export function findSlips(
  file: RoutesFile,
  records: readonly PluginData[],
  plugins: ReadonlyMap<string, Plugin>,
): Slip[] {
  const off = new Set(records.filter(({ enabled }) => !enabled).map(({ name }) => name));
  const finder = new SlipFinder(file, plugins, off);
  finder.walk();
  return finder.slips;
}
