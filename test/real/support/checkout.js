// A fresh checkout, and the environment of a user who has not come through `npm run`.
import { launch, ROOT, tempFolder } from '../../support/gateway.js';

/** `npm run` describes the checkout in the environment, and puts its tools on the path. This undoes both. */
export const USER_ENV = {
  ...Object.fromEntries(
    Object.keys(process.env).flatMap((name) =>
      /^npm_(package_|lifecycle_|config_local_prefix)/.test(name) ? [[name, undefined]] : [],
    ),
  ),
  PATH: process.env.PATH.split(':')
    .filter((dir) => !dir.includes('node_modules/.bin'))
    .join(':'),
};

/** Runs a program that must succeed, and gives its output. */
export async function run(cwd, command, ...args) {
  const { exited, output } = launch(command, args, { cwd, env: USER_ENV });
  expect(await exited, `${command} ${args.join(' ')}\n${output()}`).toBe(0);
  return output();
}

/** A folder with the last commit. */
export async function cloneCheckout() {
  const clone = tempFolder();
  await run(clone, 'git', 'clone', '--quiet', ROOT, '.');
  return clone;
}
