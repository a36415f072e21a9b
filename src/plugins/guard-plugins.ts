import type { Plugin } from '../core/plugin/plugin.js';
import { basicAuthPlugin } from './basic-auth/basic-auth.plugin.js';
import { jwtPlugin } from './jwt/jwt.plugin.js';
import { keyAuthPlugin } from './key-auth/key-auth.plugin.js';
import { signPlugin } from './sign/sign.plugin.js';
import { wafPlugin } from './waf/waf.plugin.js';

export const guardPlugins = (): Plugin[] => [
  signPlugin(),
  jwtPlugin(),
  wafPlugin(),
  keyAuthPlugin(),
  basicAuthPlugin(),
];
