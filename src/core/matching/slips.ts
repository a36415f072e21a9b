import { parseRanges } from '../exchange/addresses.js';
import { isBlank } from '../model/fields.js';
import type { ConditionData } from '../model/records.js';
import { isEquality } from './operators.js';

/** A condition that parses, but that no request can meet in the way that its author meant. */
export interface Slip {
  readonly message: string;
  /** What was probably meant. Without it, the condition could have meant any request. */
  readonly meant?: Partial<ConditionData>;
}

function pathSlip(operator: string, value: string): Slip | undefined {
  const isLiteral = isEquality(operator) || operator === 'startsWith';
  if (value === '' || !(isLiteral || operator === 'match' || operator === 'pathPattern')) return undefined;
  const paramValue = value.startsWith('/') ? value : `/${value}`;
  if (isLiteral && value.includes('**')) {
    return { message: 'a uri with ** needs the operator match', meant: { operator: 'match', paramValue } };
  }
  return paramValue === value ? undefined : { message: 'a uri must start with /', meant: { paramValue } };
}

function addressSlip({ paramType, operator }: ConditionData, value: string): Slip | undefined {
  const isMeantAsAddress = /[/,*]/.test(value) || (paramType === 'ip' && isEquality(operator));
  if (operator === 'regex' || !isMeantAsAddress || parseRanges(value)) return undefined;
  return { message: `${paramType} must be addresses or CIDR ranges` };
}

function domainSlip(value: string): Slip | undefined {
  const paramValue = value.replace(/^\w+:\/\//, '').replace(/(?::\d+)?(?:\/.*)?$/, '');
  if (paramValue.startsWith('*.')) {
    const meant = { operator: 'endsWith', paramValue: paramValue.slice(1) };
    return { message: 'a domain with * needs the operator endsWith', meant };
  }
  return paramValue === value ? undefined : { message: 'a domain has no scheme, port or path', meant: { paramValue } };
}

export function slipOf(data: ConditionData): Slip | undefined {
  const { paramType, operator } = data;
  const value = data.paramValue.trim();
  if (isBlank(operator)) return { message: 'operator is missing' };
  if (operator === 'isBlank') return undefined;
  if (paramType === 'uri') return pathSlip(operator, value);
  if (paramType === 'ip' || paramType === 'host') return addressSlip(data, value);
  if (paramType === 'domain' && (isEquality(operator) || operator === 'match')) return domainSlip(value);
  if (paramType === 'req_method' && isEquality(operator) && value !== value.toUpperCase()) {
    return { message: 'req_method must be in upper case', meant: { paramValue: value.toUpperCase() } };
  }
  return undefined;
}
