// Debian's buildah, with a store of its own. It pulls nothing, and its containers share this machine's network.
import { execFileSync } from 'node:child_process';
import { chmodSync, cpSync, mkdirSync, realpathSync, symlinkSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { onCleanup } from '../../support/cleanup.js';
import { launch, ROOT, tempFolder, writeFiles } from '../../support/gateway.js';
import { installDebianPackages } from './install.js';
import { run } from './run.js';

const textOf = (command, ...args) => execFileSync(command, args, { encoding: 'utf8' }).trim();
const pathOf = (program) => realpathSync(textOf('sh', '-c', `command -v ${program}`));

/** Fills `root` with what the Dockerfile needs of Node's image: Node, npm, a few tools and the user "node". */
function writeBaseFiles(root) {
  const copy = (from, to = from) => cpSync(realpathSync(from), join(root, to), { recursive: true });
  const programs = { '/usr/local/bin/node': process.execPath, '/bin/sh': pathOf('sh') };
  for (const tool of ['env', 'ln', 'install']) programs[`/usr/bin/${tool}`] = pathOf(tool);
  for (const [path, program] of Object.entries(programs)) {
    copy(program, path);
    for (const library of textOf('ldd', program).match(/\/\S+/g)) copy(library);
  }
  copy(dirname(dirname(pathOf('npm'))), '/usr/local/lib/node_modules/npm');
  symlinkSync('../lib/node_modules/npm/bin/npm-cli.js', join(root, 'usr/local/bin/npm'));
  if (process.env.NODE_EXTRA_CA_CERTS) copy(process.env.NODE_EXTRA_CA_CERTS, '/etc/ssl/extra.pem');
  writeFiles(root, {
    'etc/passwd': 'root:x:0:0::/root:/bin/sh\nnode:x:1000:1000::/home/node:/bin/sh\n',
    'etc/group': 'root:x:0:\nnode:x:1000:\n',
  });
  mkdirSync(join(root, 'tmp'));
  chmodSync(join(root, 'tmp'), 0o1777);
}

/**
 * Builds docker/Dockerfile on a base that is made from this machine's Node and tagged `baseName`.
 * Gives the image's `config`, and `start(command, { env, volumes })`, which is `launch` in one container of it.
 */
export async function buildImage(baseName) {
  if (process.getuid() !== 0) throw new Error('buildah needs root to build and run the image');
  installDebianPackages('buildah');
  const store = tempFolder();
  // The image's user must be able to reach its root folder.
  chmodSync(store, 0o755);
  const storeFlags = [`--root=${store}/root`, `--runroot=${store}/run`, '--storage-driver=vfs'];
  const buildah = async (...args) => (await run('buildah', [...storeFlags, ...args])).trim();

  const base = await buildah('from', 'scratch');
  writeBaseFiles(await buildah('mount', base));
  const baseEnv = [
    'PATH=/usr/local/bin:/usr/bin:/bin',
    `npm_config_registry=${textOf('npm', 'config', 'get', 'registry')}`,
    'npm_config_prefer_offline=true',
    'npm_config_audit=false',
    'npm_config_update_notifier=false',
    ...(process.env.NODE_EXTRA_CA_CERTS ? ['NODE_EXTRA_CA_CERTS=/etc/ssl/extra.pem'] : []),
  ];
  await buildah('config', ...baseEnv.map((entry) => `--env=${entry}`), base);
  await buildah('commit', '--rm', base, baseName);

  const npmCache = textOf('npm', 'config', 'get', 'cache');
  mkdirSync(npmCache, { recursive: true });
  // Only Docker's format keeps a HEALTHCHECK.
  const buildFlags = ['--pull-never', '--isolation=chroot', '--format=docker', `--volume=${npmCache}:/root/.npm`];
  await buildah('bud', ...buildFlags, `--file=${ROOT}/docker/Dockerfile`, '--tag=yugate', ROOT);

  const { config } = JSON.parse(await buildah('inspect', '--type=image', 'yugate')).Docker;
  const container = await buildah('from', '--pull-never', 'yugate');
  function start(command, { env = {}, volumes = {} } = {}) {
    const flags = [
      ...Object.entries(env).map(([name, value]) => `--env=${name}=${value}`),
      ...Object.entries(volumes).map(([path, dir]) => `--volume=${dir}:${path}:ro`),
    ];
    const args = [...storeFlags, 'run', '--isolation=chroot', ...flags, container, '--', ...command];
    // The container's processes outlive a buildah that is killed, so they get a process group that can be ended whole.
    const program = launch('buildah', args, { detached: true });
    onCleanup(() => {
      if (program.child.exitCode === null && program.child.signalCode === null) process.kill(-program.pid, 'SIGKILL');
    });
    return program;
  }
  return { config, start };
}
