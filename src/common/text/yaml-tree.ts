import { parseLenientYaml } from './lenient-yaml.js';
import { parseStrictYaml } from './strict-yaml.js';
import { type Tree, TreeBuilder } from './tree-builder.js';

export { MAX_DEPTH, type Tree } from './tree-builder.js';

export const isNull = (tree: Tree): boolean =>
  tree.kind === 'scalar' && !tree.quoted && /^(|~|null|Null|NULL)$/.test(tree.text);

/**
 * One tree for each `---` document. Throws a `ConfigError`.
 * The strict parser is several times quicker to load and to run. The lenient one takes forms that Spring also takes,
 * and says better what is wrong.
 */
export function parseYaml(file: string, text: string, maxValues: number): Tree[] {
  const builder = new TreeBuilder(file, text, maxValues);
  const trees = parseStrictYaml(text, builder) ?? parseLenientYaml(text, builder);
  builder.stopOnFaults();
  return trees;
}
