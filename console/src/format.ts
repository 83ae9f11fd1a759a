// Figures and times as the report writes them.

export function tenths(value: number | undefined): string {
  return value === undefined ? '–' : value.toFixed(1).replace(/^-(?=0\.0$)/, '').replace('-', '−');
}

export function count(number: number, noun: string): string {
  return `${String(number)} ${noun}${number === 1 ? '' : 's'}`;
}

function twoDigits(number: number): string {
  return String(number).padStart(2, '0');
}

/** In the browser's zone: "2026-12-24 23:59:55". */
export function localTime(time: number | string): string {
  const date = new Date(time);
  const day = [date.getFullYear(), date.getMonth() + 1, date.getDate()];
  const clock = [date.getHours(), date.getMinutes(), date.getSeconds()];
  return `${day.map(twoDigits).join('-')} ${clock.map(twoDigits).join(':')}`;
}

/** Without the day, if that is today. */
export function shortTime(time: number | string): string {
  return localTime(time).replace(localTime(Date.now()).slice(0, 11), '');
}

export function length(ms: number): string {
  const seconds = Math.round(ms / 1000);
  if (ms < 9950) return `${(ms / 1000).toFixed(1)} s`;
  if (seconds < 60) return `${String(seconds)} s`;
  const minutes = Math.floor(seconds / 60);
  if (minutes < 60) return `${String(minutes)} min ${twoDigits(seconds % 60)} s`;
  return `${String(Math.floor(minutes / 60))} h ${twoDigits(minutes % 60)} min`;
}

/** "true_peak" as "True peak". */
export function words(name: string): string {
  return name.charAt(0).toUpperCase() + name.slice(1).toLowerCase().replaceAll('_', ' ');
}
