import { nearest } from '../../../common/text/nearest.js';
import { unknownName } from '../../../core/errors/gateway-error.js';
import type { Finding, Path } from '../format/findings.js';

/** Something that the file says, and that cannot do what it seems to say. By itself it is only a warning. */
export interface Slip extends Finding {
  /** The field that it is about. A plugin's own fault that names this field says the same. */
  readonly field?: string;
  /** For a wrong choice: ShenYu's words for it, which show the value and none of the right ones. */
  readonly refusal?: string;
}

export function wrongChoice(path: Path, given: string, choices: readonly string[]): Slip {
  const meant = Number.isNaN(Number(given)) ? nearest(given, choices) : undefined;
  return {
    path,
    message: `must be ${choices.length > 1 ? 'one of ' : ''}${choices.join(', ')}${meant ? `; did you mean ${meant}?` : ''}`,
    field: path.findLast((step) => typeof step === 'string'),
    refusal: unknownName(given).message,
  };
}
