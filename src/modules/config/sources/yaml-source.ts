import { ConfigError } from '../../../common/config-error.js';
import type { Tree } from '../../../common/text/tree-builder.js';
import { isNull, parseYaml } from '../../../common/text/yaml-tree.js';
import type { Entry, Source } from './source.js';

const MAX_VALUES = 20_000;

function flatten(file: string, tree: Tree, key: string): Entry[] {
  const leaf = (text: string) => [{ key, text, where: `${file}:${tree.line}` }];
  if (tree.kind === 'scalar') return leaf(isNull(tree) ? '' : tree.text);
  const children =
    tree.kind === 'list'
      ? tree.items.flatMap((item, index) => flatten(file, item, `${key}[${index}]`))
      : [...tree.entries].flatMap(([name, value]) => flatten(file, value, key ? `${key}.${name}` : name));
  return children.length > 0 ? children : leaf('');
}

export function yamlSources(file: string, text: string): Source[] {
  const documents = parseYaml(file, text, MAX_VALUES).filter((tree) => !isNull(tree));
  return documents.map((tree) => {
    if (tree.kind !== 'map')
      throw new ConfigError([`${file}:${tree.line}: expected keys and values, as in "key: value"`]);
    return flatten(file, tree, '');
  });
}
