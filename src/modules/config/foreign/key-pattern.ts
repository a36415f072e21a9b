import { canonical } from '../sources/source.js';

/** A variable's name has a dot wherever it had an underscore, and that may be between two words of one segment. */
const segmentPattern = (segment: string) => (segment === '*' ? '[^.]+' : [...segment].join('\\.?'));

/** The source of a regular expression for the canonical spellings of `key`, in which `*` stands for one segment. */
export const keyPattern = (key: string): string => canonical(key).split('.').map(segmentPattern).join('\\.');
