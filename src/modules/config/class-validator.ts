import { createRequire } from 'node:module';
import type * as Library from 'class-validator';

const require = createRequire(import.meta.url);

/** The package's index also loads its phone-number and string validators, which cost about 180 ms and 8 MiB. */
function part<Name extends keyof typeof Library>(folder: string, name: Name): (typeof Library)[Name] {
  return (require(`class-validator/cjs/${folder}/${name}.js`) as typeof Library)[name];
}

export const IsBoolean = part('decorator/typechecker', 'IsBoolean');
export const IsInt = part('decorator/typechecker', 'IsInt');
export const IsString = part('decorator/typechecker', 'IsString');
export const IsIn = part('decorator/common', 'IsIn');
export const IsOptional = part('decorator/common', 'IsOptional');
export const ValidateNested = part('decorator/common', 'ValidateNested');
export const Max = part('decorator/number', 'Max');
export const Min = part('decorator/number', 'Min');
export const Validator = part('validation', 'Validator');
