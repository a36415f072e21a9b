import { readdir, readFile } from 'node:fs/promises';
import { Controller, Get, NotFoundException, Param, Req, Res } from '@nestjs/common';
import type { Request, Response } from 'express';
import { CONSOLE_PATH } from '../../local/index.js';

const ASSETS = new URL('assets/', import.meta.url);

/** Every site behind the gateway shares this origin, so the page may not be framed by one, nor reached from its opener. */
const HEADERS = {
  'Content-Security-Policy':
    "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; connect-src 'self'; " +
    "base-uri 'none'; form-action 'none'; frame-ancestors 'none'; require-trusted-types-for 'script'",
  'Cross-Origin-Opener-Policy': 'same-origin',
  'X-Content-Type-Options': 'nosniff',
  'Referrer-Policy': 'no-referrer',
  'Cache-Control': 'no-cache',
};

@Controller(CONSOLE_PATH)
export class PageController {
  private files: Promise<Map<string, Buffer>> | undefined;

  @Get(['', ':name'])
  async file(@Req() request: Request, @Res() response: Response, @Param('name') name = 'index.html'): Promise<void> {
    // The page's links are relative, so that it works under any base path. A slash at its end would shift them.
    if (request.path.endsWith('/')) return response.redirect('../console');
    const content = (await (this.files ??= readAssets())).get(name);
    if (!content) throw new NotFoundException('The console has no such file.');
    response.set(HEADERS).type(name).send(content);
  }
}

async function readAssets(): Promise<Map<string, Buffer>> {
  const names = await readdir(ASSETS);
  return new Map(await Promise.all(names.map(async (name) => [name, await readFile(new URL(name, ASSETS))] as const)));
}
