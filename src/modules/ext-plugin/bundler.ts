import { createHash } from 'node:crypto';
import { readFile } from 'node:fs/promises';
import { isBuiltin } from 'node:module';
import { dirname, extname } from 'node:path';
import { pathToFileURL } from 'node:url';
import type { BuildFailure, Loader, Plugin as BuildPlugin } from 'esbuild';
import { type Bundle, EXPORT_HOOK, IMPORT_HOOK } from '../../common/threads/bundle.js';
import { messageOf } from '../../core/errors/gateway-error.js';
import { LONGEST_TIMER_MS } from '../../core/timers.js';
import type { Source } from './extension-folder.js';

const HOST = 'yugate-host';
const OWN_LOCATION = /import\.meta|__dirname|__filename/;
/** What esbuild says when its process has ended under it. */
const COMPILER_ENDED = /^The service (was stopped|is no longer running)/;

/** Whether a build failed for the end of the compiler's process, and not for anything in the source. */
export const wasInterrupted = (reason: string): boolean => COMPILER_ENDED.test(reason);

/** Node's modules, the gateway's API, native addons and the packages that were named are imported at run time. */
const leaveToHost = (external: readonly string[]): BuildPlugin => ({
  name: HOST,
  setup(build) {
    const packages = ['yugate', ...external];
    build.onResolve({ filter: /^[^./]/ }, ({ path }) => {
      const isHosted = isBuiltin(path) || packages.some((name) => path === name || path.startsWith(`${name}/`));
      return isHosted ? { path, namespace: HOST } : undefined;
    });
    const stub = ({ path }: { path: string }) => ({
      contents: `module.exports = ${IMPORT_HOOK}(${JSON.stringify(path)});`,
      loader: 'js' as const,
    });
    build.onLoad({ filter: /./, namespace: HOST }, stub);
    build.onLoad({ filter: /\.node$/, namespace: 'file' }, stub);
  },
});

/** Each file goes on seeing its own place in `import.meta`, `__dirname` and `__filename`. */
const keepLocations: BuildPlugin = {
  name: 'locations',
  setup(build) {
    build.onLoad({ filter: /\.[cm]?[jt]s$/, namespace: 'file' }, async ({ path }) => {
      const text = await readFile(path, 'utf8');
      if (!OWN_LOCATION.test(text)) return undefined;
      const [file, folder, url] = [JSON.stringify(path), JSON.stringify(dirname(path)), pathToFileURL(path).href];
      const define = {
        __filename: file,
        __dirname: folder,
        'import.meta.filename': file,
        'import.meta.dirname': folder,
        'import.meta': JSON.stringify({ url, filename: path, dirname: dirname(path) }),
        'import.meta.url': JSON.stringify(url),
      };
      const loader: Loader = extname(path).endsWith('ts') ? 'ts' : 'js';
      try {
        return { contents: (await build.esbuild.transform(text, { define, loader, sourcefile: path })).code };
      } catch {
        // The build itself then reports the fault, with its line.
        return undefined;
      }
    });
  },
};

function describe(error: unknown): string {
  const [first] = (error as Partial<BuildFailure>).errors ?? [];
  if (!first) return messageOf(error);
  const { location, text } = first;
  return location && location.file !== '<stdin>' ? `${location.file}:${location.line}: ${text}` : text;
}

/** Compiles extensions in memory. The compiler is a child process, which runs only between `bundle` and `rest`. */
export class Bundler {
  private esbuild: Promise<typeof import('esbuild')> | undefined;

  bundle(source: Source): Promise<Bundle> {
    // esbuild holds the event loop open by its process, but learns of that process's end from a pipe that does not.
    // Without this timer, a gateway that is not listening yet could exit between the two.
    const keepAlive = setTimeout(() => {}, LONGEST_TIMER_MS);
    return this.build(source).finally(() => clearTimeout(keepAlive));
  }

  async rest(): Promise<void> {
    await (await this.esbuild?.catch(() => undefined))?.stop();
  }

  private async build({ main, external }: Source): Promise<Bundle> {
    const { build } = await (this.esbuild ??= import('esbuild'));
    const contents = `import * as all from ${JSON.stringify(main)}; ${EXPORT_HOOK}(all);`;
    // The ESM format allows top-level await; with nothing external and nothing exported, its output is a plain script.
    const { outputFiles, metafile } = await build({
      stdin: { contents, resolveDir: dirname(main) },
      absWorkingDir: dirname(main),
      bundle: true,
      write: false,
      metafile: true,
      format: 'esm',
      platform: 'node',
      target: `node${process.versions.node}`,
      supported: { 'dynamic-import': false, 'import-meta': false },
      keepNames: true,
      logLevel: 'silent',
      plugins: [leaveToHost(external), keepLocations],
    }).catch((error: unknown) => Promise.reject(new Error(describe(error))));
    const inputs = Object.entries(metafile.inputs);
    const hasCommonJs = inputs.some(([path, { format }]) => format === 'cjs' && !path.startsWith(HOST));
    const code = `${hasCommonJs ? '' : '"use strict";'}${outputFiles[0]!.text}`;
    return { id: createHash('sha256').update(code).digest('hex').slice(0, 12), file: main, code };
  }
}
