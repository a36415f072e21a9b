import { isEquality, OPERATORS } from '../../../core/matching/operators.js';
import { CONTEXT_FIELD_NAMES, PARAM_TYPES } from '../../../core/matching/request-values.js';
import { slipOf } from '../../../core/matching/slips.js';
import { isBlank } from '../../../core/model/fields.js';
import { type PathSyntax, patternSlip } from '../../../core/patterns/pattern-slips.js';
import type { Path } from '../format/findings.js';
import type { Condition } from '../format/routes-shape.js';
import { type Slip, wrongChoice } from './slip.js';

const NAMED_TYPES = ['header', 'query', 'cookie'];

function syntaxOf(operator: string): PathSyntax | undefined {
  if (operator === 'match' || operator === 'exclude') return 'ant';
  if (operator === 'pathPattern') return operator;
  return isEquality(operator) || operator === 'startsWith' ? 'literal' : undefined;
}

/** Why no request can meet the condition in the way that its author meant, if that is so. */
export function conditionSlip(condition: Condition, path: Path, isOfGuard: boolean): Slip | undefined {
  const { paramType, operator, paramName = '', paramValue = '' } = condition;
  if (!PARAM_TYPES.includes(paramType)) return wrongChoice([...path, 'paramType'], paramType, PARAM_TYPES);
  if (!OPERATORS.includes(operator)) return wrongChoice([...path, 'operator'], operator, OPERATORS);
  if (paramType === 'post' && !CONTEXT_FIELD_NAMES.includes(paramName)) {
    return wrongChoice([...path, 'paramName'], paramName, CONTEXT_FIELD_NAMES);
  }
  if (NAMED_TYPES.includes(paramType) && isBlank(paramName)) return { path, message: 'needs paramName' };

  const known = slipOf({ paramType, operator, paramName, paramValue });
  // A guard's compile step reports these itself, with what they mean for its requests.
  if (known) return isOfGuard ? undefined : { path, message: `: ${known.message}` };
  const syntax = paramType === 'uri' ? syntaxOf(operator) : undefined;
  const message = syntax && patternSlip(paramValue.trim(), syntax);
  return message ? { path: [...path, 'paramValue'], message } : undefined;
}
