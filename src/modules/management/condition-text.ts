import { isSecretName } from '../../common/secrets/record-secrets.js';
import type { ConditionData } from '../../core/model/records.js';
import { MASK } from './masked.js';

const NAMED_TYPES = ['header', 'query', 'cookie', 'post'];

export const isAboutSecret = ({ paramType, paramName }: ConditionData): boolean =>
  NAMED_TYPES.includes(paramType) && isSecretName(paramName);

/** Such as `header x-tier = gold`, with no secret. */
export function conditionText(condition: ConditionData): string {
  const { paramType, paramName, operator, paramValue } = condition;
  const subject = NAMED_TYPES.includes(paramType) ? `${paramType} ${paramName}` : paramType;
  return operator === 'isBlank'
    ? `${subject} ${operator}`
    : `${subject} ${operator} ${isAboutSecret(condition) ? MASK : paramValue}`;
}
