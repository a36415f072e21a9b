import { STATUS_CODES } from 'node:http';
import { badRequest } from '../../core/errors/gateway-error.js';

/** Refuses, in ShenYu's words, a status that has no standard meaning or cannot end a request. */
export function standardStatus(status: number): number {
  if (status < 200 || !(status in STATUS_CODES)) throw badRequest(`No matching constant for [${status}]`);
  return status;
}
