// Small parts of pages. Text only ever becomes text nodes and attribute values.

import {Refusal} from './api.js';
import type {Progress} from './messages.js';

type Attributes = Record<string, string | number>;
type Child = Node | string;

/** The colour of a badge, tile or notice. */
export type Tone = 'pass' | 'fail' | 'error' | 'idle' | 'busy';

function fill<Made extends Element>(made: Made, attributes: Attributes, children: Child[]): Made {
  for (const [name, value] of Object.entries(attributes)) made.setAttribute(name, String(value));
  made.append(...children);
  return made;
}

export function html<Tag extends keyof HTMLElementTagNameMap>(
    tag: Tag, attributes: Attributes = {}, ...children: Child[]): HTMLElementTagNameMap[Tag] {
  return fill(document.createElement(tag), attributes, children);
}

export function svg<Tag extends keyof SVGElementTagNameMap>(
    tag: Tag, attributes: Attributes = {}, ...children: Child[]): SVGElementTagNameMap[Tag] {
  return fill(document.createElementNS('http://www.w3.org/2000/svg', tag), attributes, children);
}

/** Leaves `parent` alone if it would look the same, which keeps focus and selection. */
export function update(parent: Element, ...children: Child[]): void {
  const wanted = html('div', {}, ...children);
  if (wanted.innerHTML !== parent.innerHTML) parent.replaceChildren(...wanted.childNodes);
}

export function badge(tone: Tone, text: string): HTMLElement {
  return html('span', {class: `badge ${tone}`}, text);
}

export function button(text: string, onClick: () => void, attributes: Attributes = {}): HTMLButtonElement {
  const made = html('button', {type: 'button', ...attributes}, text);
  made.addEventListener('click', onClick);
  return made;
}

export function labelled(text: string, control: HTMLElement, attributes: Attributes = {}): HTMLElement {
  return html('label', attributes, text, control);
}

export function form(onSubmit: () => void, ...children: Child[]): HTMLFormElement {
  const made = html('form', {class: 'controls'}, ...children);
  made.addEventListener('submit', (event) => {
    event.preventDefault();
    onSubmit();
  });
  return made;
}

export function table(titles: string[], body: HTMLElement): HTMLElement {
  const head = html('tr', {}, ...titles.map((title) => html('th', {scope: 'col'}, title)));
  return html('div', {class: 'scroll'}, html('table', {}, html('thead', {}, head), body));
}

export function empty(headline: string, hint: string): HTMLElement {
  return html('p', {class: 'empty'}, html('b', {}, headline), hint);
}

export function problem(headline: string, error: unknown): HTMLElement {
  const reason = error instanceof Refusal ? error.message : 'The daemon does not answer.';
  return html('p', {class: 'notice error', role: 'alert'}, html('b', {}, headline), ' ', reason);
}

export function progress({stage = 'working', fraction}: Progress): HTMLElement {
  const percent = fraction === undefined ? '' : ` ${(fraction * 100).toFixed(0)}%`;
  const bar = html('progress', {'aria-label': stage, ...fraction === undefined ? {} : {value: fraction}});
  return html('span', {}, bar, stage + percent);
}

export function save(file: Blob, name: string): void {
  const url = URL.createObjectURL(file);
  html('a', {href: url, download: name}).click();
  setTimeout(() => { URL.revokeObjectURL(url); }, 60_000);
}

/** The daemon's report, which it has escaped, without its head and its script. */
export function report(page: string): HTMLElement {
  const made = html('div', {class: 'report'});
  made.innerHTML = page.slice(page.indexOf('<body>') + '<body>'.length, page.lastIndexOf('<script>'));
  for (const sorter of made.querySelectorAll('th button')) sorter.replaceWith(...sorter.childNodes);
  for (const link of made.querySelectorAll('a')) link.replaceWith(...link.childNodes);
  for (const main of made.querySelectorAll('main')) main.replaceWith(...main.childNodes);
  return made;
}
