import { parseLenientYaml } from './lenient-yaml.js';
import { parseStrictYaml } from './strict-yaml.js';
import { type Tree, TreeBuilder } from './tree-builder.js';

export const isNull = (tree: Tree): boolean =>
  tree.kind === 'scalar' && !tree.quoted && /^(|~|null|Null|NULL)$/.test(tree.text);

/**
 * One tree for each `---` document. Throws a `ConfigError`.
 *
 * Two libraries are used, because neither does the whole job. `js-yaml` is several times quicker to load and to run,
 * which a large routes file needs. But it refuses forms that Spring takes, such as a closing bracket that is not
 * indented, and it stops at the first fault. So `yaml` reads whatever `js-yaml` refuses.
 */
export function parseYaml(file: string, text: string, maxValues: number): Tree[] {
  const builder = new TreeBuilder(file, text, maxValues);
  const trees = parseStrictYaml(text, builder) ?? parseLenientYaml(text, builder);
  builder.stopOnFaults();
  return trees;
}
