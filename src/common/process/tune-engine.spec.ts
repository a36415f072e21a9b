import { launch, ROOT, tempFolder } from '#test/support/gateway.js';

const built = (name) => JSON.stringify(`${ROOT}dist/common/process/${name}.js`);

/** Runs a program in a process of its own, and gives what it prints as JSON. */
async function run(source, { nodeArgs = [], env } = {}) {
  const program = launch(process.execPath, [...nodeArgs, 'main.mjs', 'an argument'], {
    cwd: tempFolder({ 'main.mjs': source }),
    env,
  });
  await program.exited;
  return { pid: program.child.pid, printed: JSON.parse(program.output()) };
}

describe('countBodyBytes', () => {
  const passBodies = (prepare) => `
    import { GCProfiler } from 'node:v8';
    import { countBodyBytes, tuneEngine } from ${built('tune-engine')};
    ${prepare}
    const profiler = new GCProfiler();
    profiler.start();
    for (let mib = 0; mib < 160; mib++) countBodyBytes(2 ** 20);
    const collections = profiler.stop().statistics.map(({ gcType }) => gcType);
    console.log(JSON.stringify({ collections, hasGlobal: 'gc' in globalThis }));`;

  it('scavenges once for every 16 MiB, and gives extensions no `gc`', async () => {
    const { printed } = await run(passBodies('tuneEngine();'));

    expect(printed).toStrictEqual({ collections: Array(10).fill('Scavenge'), hasGlobal: false });
  });

  it("leaves the collector of a host's process alone", async () => {
    const { printed } = await run(passBodies(''));

    expect(printed.collections).toStrictEqual([]);
  });
});

describe('capYoungGeneration', () => {
  const source = `
    import { capYoungGeneration } from ${built('cap-young-generation')};
    capYoungGeneration();
    const { pid, execArgv, argv, env } = process;
    console.log(JSON.stringify({ pid, execArgv, args: argv.slice(2), mark: env.MARK }));`;

  it('adds the flag where Node can replace its process, and keeps all else', async () => {
    const { pid, printed } = await run(source, { nodeArgs: ['--no-deprecation'], env: { MARK: 'kept' } });

    const added = 'execve' in process ? ['--max-semi-space-size=8'] : [];
    expect(printed).toStrictEqual({
      pid,
      execArgv: [...added, '--no-deprecation'],
      args: ['an argument'],
      mark: 'kept',
    });
  });

  it("lets the operator's own limit stand", async () => {
    const { printed } = await run(source, { env: { NODE_OPTIONS: '--max_semi_space_size=32' } });

    expect(printed.execArgv).toStrictEqual([]);
  });
});
