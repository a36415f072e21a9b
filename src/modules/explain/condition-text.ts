import type { ConditionData } from '../../core/model/records.js';

const NAMED_TYPES = ['header', 'query', 'cookie', 'post'];

/** What a condition looks at: `uri`, `header x-tier`. */
export const subjectText = ({ paramType, paramName }: ConditionData): string =>
  NAMED_TYPES.includes(paramType) ? `${paramType} ${paramName}` : paramType;

export const conditionText = (condition: ConditionData): string =>
  `${subjectText(condition)} ${condition.operator} ${condition.paramValue}`.trimEnd();
