// Has ESLint judge imports that the source does not contain, so that a rule which stopped working would be noticed.
import { join } from 'node:path';
import { launch, ROOT } from '../support/gateway.js';

const ESLINT = join(ROOT, 'node_modules/eslint/bin/eslint.js');

/** The lines of `imports` that ESLint refuses in a file at `path`. */
async function refusedIn(path, imports) {
  const args = [ESLINT, '--format', 'json', '--stdin', '--stdin-filename', path];
  const { child, exited, output } = launch(process.execPath, args, { cwd: ROOT, stdio: ['pipe', 'pipe', 'inherit'] });
  child.stdin.end(imports.map((specifier) => `import '${specifier}';\n`).join(''));
  await exited;
  const [{ messages }] = JSON.parse(output());
  return messages.filter(({ ruleId }) => ruleId.includes('no-restricted-')).map(({ line }) => imports[line - 1]);
}

describe('the rules on imports', () => {
  it.each([
    {
      path: 'src/modules/filter/any.spec.ts',
      allowed: ['./vary.js', '../local/index.js', '../../common/timeout.js'],
      refused: ['../local/local-key.js', '../proxy/index.js', '../../cli/report.js'],
    },
    { path: 'src/any.spec.ts', allowed: ['./modules/proxy/index.js'], refused: ['./modules/proxy/tunnel.js'] },
    {
      path: 'src/common/any.spec.ts',
      allowed: ['../core/timers.js'],
      refused: ['../modules/config/index.js', '@nestjs/common'],
    },
  ])('refuse $refused in $path', async ({ path, allowed, refused }) => {
    expect(await refusedIn(path, [...allowed, ...refused])).toStrictEqual(refused);
  });
});
