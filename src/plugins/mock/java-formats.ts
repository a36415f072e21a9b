import { javaDouble } from '../shared/json/write-json.js';

export const DEFAULT_DATE_PATTERN = 'yyyy-MM-dd HH:mm:ss';

const MONTHS = 'January February March April May June July August September October November December'.split(' ');
const DAYS = 'Sunday Monday Tuesday Wednesday Thursday Friday Saturday'.split(' ');
const DAY_MS = 86_400_000;

type DateField = (date: Date, width: number) => string;

const padded = (value: number, width: number): string => String(value).padStart(width, '0');
const named = (name: string, width: number): string => (width === 4 ? name : name.slice(0, width > 4 ? 1 : 3));
const numeric =
  (read: (date: Date) => number): DateField =>
  (date, width) =>
    padded(read(date), width);

const year: DateField = (date, width) => padded(date.getFullYear() % (width === 2 ? 100 : Infinity), width);
const month: DateField = (date, width) =>
  width < 3 ? padded(date.getMonth() + 1, width) : named(MONTHS[date.getMonth()]!, width);

const offset: DateField = (date, width) => {
  const east = -date.getTimezoneOffset();
  const [hours, minutes] = [padded(Math.floor(Math.abs(east) / 60), 2), padded(Math.abs(east) % 60, 2)];
  return (east < 0 ? '-' : '+') + hours + (width >= 3 ? ':' : '') + (width === 1 && minutes === '00' ? '' : minutes);
};

const dayOfYear = (date: Date): number =>
  (Date.UTC(date.getFullYear(), date.getMonth(), date.getDate()) - Date.UTC(date.getFullYear(), 0, 0)) / DAY_MS;

const DATE_FIELDS: Readonly<Record<string, DateField>> = {
  y: year,
  u: year,
  // In Java this is the week-based year, which is wrong for a few days around each New Year and never what is meant.
  Y: year,
  M: month,
  L: month,
  d: numeric((date) => date.getDate()),
  D: numeric(dayOfYear),
  E: (date, width) => named(DAYS[date.getDay()]!, width),
  a: (date) => (date.getHours() < 12 ? 'AM' : 'PM'),
  H: numeric((date) => date.getHours()),
  k: numeric((date) => date.getHours() || 24),
  K: numeric((date) => date.getHours() % 12),
  h: numeric((date) => date.getHours() % 12 || 12),
  m: numeric((date) => date.getMinutes()),
  s: numeric((date) => date.getSeconds()),
  S: (date, width) => padded(date.getMilliseconds(), 3).padEnd(width, '0').slice(0, width),
  X: (date, width) => (date.getTimezoneOffset() === 0 ? 'Z' : offset(date, width)),
  x: offset,
  Z: (date) => offset(date, 2),
};

/** Local time by a pattern of Java's `DateTimeFormatter`. It throws on a letter that we do not know. */
export function formatDate(pattern: string, date = new Date()): string {
  return pattern.replace(/'((?:[^']|'')*)'|([A-Za-z])\2*/g, (run, quoted?: string, letter?: string) => {
    if (!letter) return quoted!.replaceAll("''", "'") || "'";
    const field = DATE_FIELDS[letter];
    if (!field) throw new RangeError(`unknown pattern letter ${letter}`);
    return field(date, run.length);
  });
}

/** As Java's `String.format` with one double: `%f` with its flags, width and precision, `%s` and `%%`. */
export function formatDouble(value: number, format: string): string {
  if (format === '') return javaDouble(value);
  return format.replace(/%([-+,0]{0,4})(\d{0,2})(?:\.(\d\d?))?(.?)/g, (_, ...parts: (string | undefined)[]) => {
    const [flags = '', width, precision = '6', conversion] = parts;
    if (conversion === '%') return '%';
    if (conversion === 's') return javaDouble(value);
    if (conversion !== 'f') throw new RangeError('unknown conversion');
    const sign = value < 0 ? '-' : flags.includes('+') ? '+' : '';
    let digits = Math.abs(value).toFixed(Number(precision));
    if (flags.includes(',')) digits = digits.replace(/^\d+/, (whole) => whole.replace(/\B(?=(\d{3})+$)/g, ','));
    if (flags.includes('0')) digits = digits.padStart(Number(width) - sign.length, '0');
    return flags.includes('-') ? (sign + digits).padEnd(Number(width)) : (sign + digits).padStart(Number(width));
  });
}
