// Shows the page that the address names, and what all pages share.

import {daemon, token} from './api.js';
import {showCheck} from './check.js';
import {empty, form, html, labelled} from './dom.js';
import {showHistory} from './history.js';
import {showJob, showJobs} from './jobs.js';
import {showWall} from './wall.js';

function byId(id: string): HTMLElement {
  const found = document.getElementById(id);
  if (!found) throw new Error(`index.html lacks #${id}`);
  return found;
}

const page = byId('page');
const signOut = byId('sign-out');
let visit = new AbortController();

/** Ends all that the last page was doing. */
function turnPage(title: string): AbortSignal {
  visit.abort();
  visit = new AbortController();
  page.replaceChildren();
  document.title = `${title} · loudmill`;
  signOut.hidden = token.get() === null;
  return visit.signal;
}

function decode(text: string): string {
  try {
    return decodeURIComponent(text);
  } catch {
    return text;
  }
}

function route(): void {
  const [, part = 'channels', name = ''] = location.hash.split('/').map(decode);
  let title = 'Not found';
  for (const link of document.querySelectorAll<HTMLAnchorElement>('nav a')) {
    link.ariaCurrent = link.hash === `#/${part}` ? 'page' : null;
    if (link.ariaCurrent) title = name || link.text;
  }
  const signal = turnPage(title);
  if (part === 'channels') (name ? showHistory : showWall)(page, signal, name);
  else if (part === 'jobs') (name ? showJob : showJobs)(page, signal, name);
  else if (part === 'check') showCheck(page, signal);
  else page.append(empty('There is no such page', 'Choose one above.'));
}

function showSignIn(): void {
  const wasRefused = token.get() !== null;
  token.clear();
  turnPage('Sign in');
  const secret = html('input', {type: 'password', name: 'token', required: '', pattern: ' *[!-~]+ *'});
  page.append(
      html('div', {class: 'title'}, html('h1', {}, 'Sign in'),
          html('p', {class: 'note'}, 'This daemon asks for a token. It is kept until you close this tab.')),
      wasRefused ? html('p', {class: 'notice error', role: 'alert'}, 'The daemon does not know that token.') : '',
      form(() => {
        token.set(secret.value.trim());
        route();
      }, labelled('Token', secret, {class: 'wide'}), html('button', {class: 'primary'}, 'Sign in')));
  secret.focus();
}

for (const type of ['present', 'away']) {
  daemon.addEventListener(type, () => {
    byId('away').hidden = type === 'present';
    document.body.classList.toggle('stale', type === 'away');
  });
}
daemon.addEventListener('unauthenticated', showSignIn);
signOut.addEventListener('click', () => {
  token.clear();
  route();
});
addEventListener('hashchange', () => {
  route();
  page.focus({preventScroll: true});
});
route();
