import { join } from 'node:path';
import { tempFolder } from '#test/support/gateway.js';
import { assertOneNest } from './nest-version.js';

/** Lays packages out as npm does, and gives a file inside the installed Yugate. */
function install(versions) {
  const manifests = Object.entries(versions).map(([folder, version]) => [
    `node_modules/${folder}/package.json`,
    { version },
  ]);
  return join(tempFolder(Object.fromEntries(manifests)), 'node_modules/yugate/dist/index.js');
}

describe('assertOneNest', () => {
  it("accepts a host that shares Yugate's copy of Nest", () => {
    expect(() => assertOneNest(install({ '@nestjs/common': '12.1.0', '@nestjs/schedule': '12.0.0' }))).not.toThrow();
  });

  it("names both versions when an add-on is bound to the host's older Nest", () => {
    const from = install({
      '@nestjs/common': '11.1.9',
      '@nestjs/schedule': '12.0.0',
      'yugate/node_modules/@nestjs/common': '12.1.0',
    });
    expect(() => assertOneNest(from)).toThrow(/NestJS 12\.1\.0, but @nestjs\/schedule .* NestJS 11\.1\.9\. Upgrade/);
  });

  it('accepts an older host where the add-ons are installed beside our own copy', () => {
    const from = install({
      '@nestjs/common': '11.1.9',
      'yugate/node_modules/@nestjs/common': '12.1.0',
      'yugate/node_modules/@nestjs/schedule': '12.0.0',
    });
    expect(() => assertOneNest(from)).not.toThrow();
  });
});
