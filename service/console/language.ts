import { browserLanguage, type Language } from '../../clients/typescript/index.js';
import { localStore } from './stores.js';

const KEY = 'egk-gateway language';

const chosen = localStore.getItem(KEY);

export let language: Language = chosen === 'de' || chosen === 'en' ? chosen : browserLanguage();

export function chooseLanguage(next: Language): void {
  language = next;
  localStore.setItem(KEY, next);
}

export const t = (de: string, en: string): string => (language === 'de' ? de : en);

const locale = (): string => t('de-DE', 'en-GB');

export const formatNumber = (value: number): string => value.toLocaleString(locale());

/** In German time, like the day of reading, whatever the computer's time zone. */
export function formatMoment(iso: string): string {
  return new Date(iso).toLocaleString(locale(), {
    dateStyle: 'medium',
    timeStyle: 'short',
    timeZone: 'Europe/Berlin',
  });
}

/** A card's date may lack its day or month, and names no time zone. Whatever follows the date is left out. */
export function formatDate(date: string): string {
  const [year = '', month, day] = date.slice(0, 10).split('-');
  if (language === 'de' || !month) return [day, month, year].filter(Boolean).join('.');
  const monthName = new Date(2000, Number(month) - 1).toLocaleString(locale(), { month: 'long' });
  return [day && Number(day), monthName, year].filter(Boolean).join(' ');
}

/** To follow "seit" or "for". There are always several of its unit. */
export function formatDuration(minutes: number): string {
  if (minutes < 120) return `${minutes} ${t('Minuten', 'minutes')}`;
  const hours = Math.floor(minutes / 60);
  return hours < 48 ? `${hours} ${t('Stunden', 'hours')}` : `${Math.floor(hours / 24)} ${t('Tagen', 'days')}`;
}
