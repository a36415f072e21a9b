import { unavailable } from './standard-errors.js';

/** The answer when a body has to be held in memory and the worker's budget has no room for it. */
export const BUFFERS_FULL = unavailable(
  'The gateway has no room to buffer this body',
  new Error('the buffered bodies of this worker fill yugate.limits.bufferedBytes'),
);
