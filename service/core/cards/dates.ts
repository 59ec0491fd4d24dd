/** Dates as cards store them. Each function gives ISO 8601, or undefined for a date that does not exist. */

export function daysInMonth(year: number, month: number): number {
  const isLeapYear = year % 4 === 0 && (year % 100 !== 0 || year % 400 === 0);
  return [31, isLeapYear ? 29 : 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31][month - 1] ?? 0;
}

/** YYYYMMDD where the day, or day and month, may be 00. Those parts are left out. */
export function partialDate(digits: string): string | undefined {
  const [, year, month, day] = /^(\d{4})(\d\d)(\d\d)$/.exec(digits) ?? [];
  if (!Number(year)) return undefined;
  if (month === '00') return day === '00' ? year : undefined;
  const days = daysInMonth(Number(year), Number(month));
  if (days === 0 || Number(day) > days) return undefined;
  return day === '00' ? `${year}-${month}` : `${year}-${month}-${day}`;
}

/** YYYYMMDD. */
export function fullDate(digits: string): string | undefined {
  const date = partialDate(digits);
  return date?.length === 'YYYY-MM-DD'.length ? date : undefined;
}

/** A birth date of which not even the year is known. */
export const UNKNOWN_DATE = '00000000';

/** DDMMYYYY to YYYYMMDD. */
export function yearFirst(digits: string): string {
  return digits.slice(4) + digits.slice(2, 4) + digits.slice(0, 2);
}

/** YYYYMMDDhhmmss. */
export function timestamp(digits: string): string | undefined {
  const date = fullDate(digits.slice(0, 8));
  const time = /^([01]\d|2[0-3])([0-5]\d)([0-5]\d)$/.exec(digits.slice(8));
  return date && time ? `${date}T${time.slice(1).join(':')}` : undefined;
}

/** Made on first use, since loading the time zones would slow every command's start. */
let germanCalendar: Intl.DateTimeFormat | undefined;

/** The calendar day in Germany, whatever the machine's time zone. A container usually runs on UTC. */
export function dayInGermany(now: Date): string {
  germanCalendar ??= new Intl.DateTimeFormat('en-US', {
    timeZone: 'Europe/Berlin',
    year: 'numeric',
    month: '2-digit',
    day: '2-digit',
  });
  const [month, day, year] = germanCalendar.format(now).split('/');
  return `${year}-${month}-${day}`;
}
