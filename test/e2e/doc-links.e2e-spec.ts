import { join } from 'node:path';
import { ROOT, tempFolder } from '#test/support/gateway.js';
import { brokenLinks, linksOf, pagesIn } from '#test/support/markdown-links.js';

describe('the links of the docs', () => {
  it('all lead to a file and a heading that exist', () => {
    expect(brokenLinks(ROOT)).toEqual([]);
  });

  it('lead from the README to every page', () => {
    expect(linksOf(join(ROOT, 'README.md'))).toEqual(expect.arrayContaining(pagesIn(ROOT)));
  });

  it('are found broken when a file or a heading is missing', () => {
    const root = tempFolder({
      'README.md': '[a](docs/a.md#the-clients-key-1) ![b](b.png) [c](docs/a.md#comment) `[d](d.md)` [e](https://e)',
      'docs/a.md': "# The client's `key`\n## The client's key\n```sh\n# comment\n```\n[up](../README.md) [f](#f)",
    });
    expect(brokenLinks(root)).toEqual(['README.md: b.png', 'README.md: docs/a.md#comment', 'docs/a.md: #f']);
  });
});
