import { LRUCache } from 'lru-cache';
import { Fields } from '../../../core/model/fields.js';
import type { CompileScope, Plugin, RuleScope } from '../../../core/plugin/plugin.js';

const COMPILE_HOOKS = ['compileConfig', 'compileSelector', 'compileRule'] as const;
const KEPT_ON_A_THREAD = 4096;

type Hook = (input: unknown, scope: CompileScope) => unknown;

/** What is needed to compile a record again. A compiled value may hold functions, so each thread makes its own. */
interface CompileInput {
  readonly key: number;
  readonly hook: (typeof COMPILE_HOOKS)[number];
  readonly input: unknown;
  readonly scope: Omit<RuleScope, 'onRelease'>;
}

/** A config, selector or rule on its way to a thread: parsed JSON where the plugin has no hook for it. */
export type Part = CompileInput | { readonly json: unknown };

class Compiled {
  constructor(
    readonly value: unknown,
    readonly source: CompileInput,
  ) {}
}

let nextKey = 0;

export const partOf = (given: unknown): Part => (given instanceof Compiled ? given.source : { json: given });
export const valueOf = (given: unknown): unknown => (given instanceof Compiled ? given.value : given);

/** The plugin's compile hooks, which still run at once so that a bad record is reported, and keep their input. */
export function recordingHooks(plugin: Plugin): Partial<Plugin> {
  const record = (hook: CompileInput['hook']) => (given: unknown, scope: RuleScope) => {
    const input = given instanceof Fields ? given.raw : given;
    const source = { key: nextKey++, hook, input, scope: { id: scope.id, absent: scope.absent, isNull: scope.isNull } };
    return new Compiled((plugin[hook] as Hook)(given, scope), source);
  };
  return Object.fromEntries(COMPILE_HOOKS.filter((hook) => hook in plugin).map((hook) => [hook, record(hook)]));
}

/** One thread's compiled records of one plugin. */
export class CompiledRecords {
  private readonly made = new LRUCache<number, { value: unknown; releases: (() => void)[] }>({
    max: KEPT_ON_A_THREAD,
    dispose: ({ releases }) => releases.forEach((release) => release()),
  });

  constructor(private readonly plugin: Plugin) {}

  valueOf(part: Part): unknown {
    if ('json' in part) return part.json;
    const { key, hook, input, scope } = part;
    const known = this.made.get(key);
    if (known) return known.value;
    const releases: (() => void)[] = [];
    const given = hook === 'compileSelector' ? input : new Fields(input);
    const value = (this.plugin[hook] as Hook)(given, { ...scope, onRelease: (release) => void releases.push(release) });
    this.made.set(key, { value, releases });
    return value;
  }

  release(): void {
    this.made.clear();
  }
}
