// Follows the relative links of the README and the pages under docs/.
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';

const proseOf = (file) => readFileSync(file, 'utf8').replace(/^ *```.*?^ *```/gms, '');

/** The anchors that GitHub gives a page's headings. A heading that is repeated gets a number. */
function anchorsOf(file) {
  const anchors = new Set();
  for (const [, heading] of proseOf(file).matchAll(/^#+ (.+)/gm)) {
    const text = heading.replace(/\]\(.*?\)/g, '').toLowerCase();
    const slug = text.replace(/[^\p{L}\p{N}_ -]/gu, '').replaceAll(' ', '-');
    let anchor = slug;
    for (let repeat = 1; anchors.has(anchor); repeat++) anchor = `${slug}-${repeat}`;
    anchors.add(anchor);
  }
  return anchors;
}

function resolves(file, link) {
  const [path, anchor] = link.split('#');
  const target = path ? join(dirname(file), path) : file;
  return existsSync(target) && (anchor === undefined || anchorsOf(target).has(anchor));
}

export const pagesIn = (root) =>
  readdirSync(join(root, 'docs'))
    .filter((name) => name.endsWith('.md'))
    .map((name) => `docs/${name}`);

/** The targets of a page's relative links and images. */
export const linksOf = (file) =>
  [
    ...proseOf(file)
      .replace(/`[^`\n]*`/g, '')
      .matchAll(/\]\((?!\w+:)([^)\s]+)\)/g),
  ].map(([, link]) => link);

/** Each link, as `page: target`, that leads to no file or no heading in a checkout or an installed package. */
export const brokenLinks = (root) =>
  ['README.md', ...pagesIn(root)].flatMap((page) =>
    linksOf(join(root, page))
      .filter((link) => !resolves(join(root, page), link))
      .map((link) => `${page}: ${link}`),
  );
