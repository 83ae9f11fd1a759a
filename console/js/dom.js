// Made by tools/console from console/src. Do not edit.
import { Refusal } from './api.js';
function fill(made, attributes, children) {
    for (const [name, value] of Object.entries(attributes))
        made.setAttribute(name, String(value));
    made.append(...children);
    return made;
}
export function html(tag, attributes = {}, ...children) {
    return fill(document.createElement(tag), attributes, children);
}
export function svg(tag, attributes = {}, ...children) {
    return fill(document.createElementNS('http://www.w3.org/2000/svg', tag), attributes, children);
}
export function update(parent, ...children) {
    const wanted = html('div', {}, ...children);
    if (wanted.innerHTML !== parent.innerHTML)
        parent.replaceChildren(...wanted.childNodes);
}
export function badge(tone, text) {
    return html('span', { class: `badge ${tone}` }, text);
}
export function button(text, onClick, attributes = {}) {
    const made = html('button', { type: 'button', ...attributes }, text);
    made.addEventListener('click', onClick);
    return made;
}
export function labelled(text, control, attributes = {}) {
    return html('label', attributes, text, control);
}
export function form(onSubmit, ...children) {
    const made = html('form', { class: 'controls' }, ...children);
    made.addEventListener('submit', (event) => {
        event.preventDefault();
        onSubmit();
    });
    return made;
}
export function table(titles, body) {
    const head = html('tr', {}, ...titles.map((title) => html('th', { scope: 'col' }, title)));
    return html('div', { class: 'scroll' }, html('table', {}, html('thead', {}, head), body));
}
export function empty(headline, hint) {
    return html('p', { class: 'empty' }, html('b', {}, headline), hint);
}
export function problem(headline, error) {
    const reason = error instanceof Refusal ? error.message : 'The daemon does not answer.';
    return html('p', { class: 'notice error', role: 'alert' }, html('b', {}, headline), ' ', reason);
}
export function progress({ stage = 'working', fraction }) {
    const percent = fraction === undefined ? '' : ` ${(fraction * 100).toFixed(0)}%`;
    const bar = html('progress', { 'aria-label': stage, ...fraction === undefined ? {} : { value: fraction } });
    return html('span', {}, bar, stage + percent);
}
export function save(file, name) {
    const url = URL.createObjectURL(file);
    html('a', { href: url, download: name }).click();
    setTimeout(() => { URL.revokeObjectURL(url); }, 60_000);
}
export function report(page) {
    const made = html('div', { class: 'report' });
    made.innerHTML = page.slice(page.indexOf('<body>') + '<body>'.length, page.lastIndexOf('<script>'));
    for (const sorter of made.querySelectorAll('th button'))
        sorter.replaceWith(...sorter.childNodes);
    for (const link of made.querySelectorAll('a'))
        link.replaceWith(...link.childNodes);
    for (const main of made.querySelectorAll('main'))
        main.replaceWith(...main.childNodes);
    return made;
}
