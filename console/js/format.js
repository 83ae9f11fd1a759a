// Made by tools/console from console/src. Do not edit.
export function tenths(value) {
    return value === undefined ? '–' : value.toFixed(1).replace(/^-(?=0\.0$)/, '').replace('-', '−');
}
export function count(number, noun) {
    return `${String(number)} ${noun}${number === 1 ? '' : 's'}`;
}
function twoDigits(number) {
    return String(number).padStart(2, '0');
}
export function localTime(time) {
    const date = new Date(time);
    const day = [date.getFullYear(), date.getMonth() + 1, date.getDate()];
    const clock = [date.getHours(), date.getMinutes(), date.getSeconds()];
    return `${day.map(twoDigits).join('-')} ${clock.map(twoDigits).join(':')}`;
}
export function shortTime(time) {
    return localTime(time).replace(localTime(Date.now()).slice(0, 11), '');
}
export function length(ms) {
    const seconds = Math.round(ms / 1000);
    if (ms < 9950)
        return `${(ms / 1000).toFixed(1)} s`;
    if (seconds < 60)
        return `${String(seconds)} s`;
    const minutes = Math.floor(seconds / 60);
    if (minutes < 60)
        return `${String(minutes)} min ${twoDigits(seconds % 60)} s`;
    return `${String(Math.floor(minutes / 60))} h ${twoDigits(minutes % 60)} min`;
}
export function words(name) {
    return name.charAt(0).toUpperCase() + name.slice(1).toLowerCase().replaceAll('_', ' ');
}
