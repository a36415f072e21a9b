const LOWER = 'abcdefghijklmnopqrstuvwxyz';
const LETTERS = LOWER + LOWER.toUpperCase();
const DOMAINS = ['com', 'org', 'cn', 'com.cn', 'top', 'edu', 'io'];

/** Both ends included. */
export function randomInt(min: number, max: number): number {
  if (!Number.isSafeInteger(min) || !Number.isSafeInteger(max) || min > max) throw new RangeError('not a range');
  return min + Math.floor(Math.random() * (max - min + 1));
}

export const randomDouble = (min: number, max: number): number => min + Math.random() * (max - min);

export const randomBool = (): boolean => Math.random() < 0.5;

export const oneOf = <T>(items: ArrayLike<T>): T => items[randomInt(0, items.length - 1)]!;

const repeated = (length: number, next: () => string): string => Array.from({ length }, next).join('');

export const randomLetters = (length: number): string => repeated(length, () => oneOf(LETTERS));

export const randomChinese = (length: number): string =>
  repeated(length, () => String.fromCharCode(randomInt(0x4e00, 0x9fa5)));

export function randomEmail(): string {
  const word = (min: number, max: number) => repeated(randomInt(min, max), () => oneOf(LOWER));
  return `${word(5, 10)}@${word(3, 8)}.${oneOf(DOMAINS)}`;
}

export const randomPhone = (): string => `1${randomInt(3, 9)}${repeated(9, () => String(randomInt(0, 9)))}`;
