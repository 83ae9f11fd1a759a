// Drop a file, read its report, and take the fixed file.

import {daemon, follow, listProfiles, repeat, send} from './api.js';
import {button, html, labelled, problem, progress, report, save, update} from './dom.js';
import {tenths} from './format.js';
import type {FixResponse, FixResult} from './messages.js';

const PROFILE_KEY = 'loudmill-profile';

const METHODS: Record<NonNullable<FixResult['method']>, string> = {
  NONE: 'It needed no change.',
  METADATA: 'Only its metadata was changed.',
  GAIN: 'Its level was changed.',
  LIMITER: 'Its level was changed, and its peaks limited.',
  LEVELLER: 'Its level was evened out.',
};

function decodeBase64(text: string): Blob {
  const letters = atob(text);
  const bytes = new Uint8Array(letters.length);
  for (let i = 0; i < letters.length; ++i) bytes[i] = letters.charCodeAt(i);
  return new Blob([bytes]);
}

function fixNotice(result: FixResult, isFixed: boolean): HTMLElement {
  const {method = 'NONE', compliance = {}, warnings = []} = result;
  const failure = compliance.findings?.find((found) => found.severity === 'FAILURE')?.message;
  const text = isFixed ? `${METHODS[method]} It now passes, at ${tenths(compliance.judged_lufs)} LUFS.` :
      [failure, compliance.advice].filter(Boolean).join('. ');
  return html('div', {class: `notice ${isFixed ? 'pass' : 'fail'}`},
      html('b', {}, isFixed ? 'Fixed. ' : 'This file cannot be made to pass. '), text,
      ...warnings.map((warning) => html('p', {class: 'note'}, warning)));
}

class CheckPage {
  private readonly profile = html('select', {name: 'profile'});
  private readonly picker = html('input', {type: 'file'});
  private readonly caption = html('b', {}, 'Drop a file here');
  private readonly hint = html('span', {}, 'or choose one. The daemon judges it, and does not keep it.');
  private readonly zone = html('label', {class: 'drop'}, this.picker, this.caption, this.hint);
  private readonly actions = html('div', {class: 'controls'});
  private readonly status = html('div', {role: 'status'});
  private readonly result = html('div');
  private file?: File;
  private work = new AbortController();

  constructor(private readonly signal: AbortSignal) {}

  open(page: HTMLElement): void {
    page.append(html('div', {class: 'title'}, html('h1', {}, 'Check a file')),
        html('div', {class: 'controls'}, labelled('Profile', this.profile)),
        this.zone, this.actions, this.status, this.result);
    this.picker.addEventListener('change', () => { this.take(this.picker.files); });
    this.profile.addEventListener('change', () => {
      localStorage.setItem(PROFILE_KEY, this.profile.value);
      this.check();
    });
    // Anywhere, since a file that misses the zone would replace the page.
    for (const type of ['dragover', 'dragleave', 'drop'] as const) {
      document.addEventListener(type, (event) => {
        event.preventDefault();
        this.zone.classList.toggle('hovered', type === 'dragover');
        if (type === 'drop') this.take(event.dataTransfer?.files ?? null);
      }, {signal: this.signal});
    }
    void repeat(this.signal, {
      periodMs: 2000,
      step: (signal) => this.listProfiles(signal),
      onRefusal: (refusal) => { update(this.status, problem('There are no profiles.', refusal)); },
    });
  }

  private async listProfiles(signal: AbortSignal): Promise<void> {
    if (this.profile.length > 0) {
      await fetch('icon.svg', {signal});  // Only to notice that the daemon is away.
      daemon.dispatchEvent(new Event('present'));
      return;
    }
    const all = await listProfiles(signal);
    this.profile.append(...all.map(({name, title}) => html('option', {value: name}, title)));
    const last = localStorage.getItem(PROFILE_KEY);
    if (last !== null && all.some(({name}) => name === last)) this.profile.value = last;
    else this.profile.value = 'ebu-r128';
    this.check();
  }

  private take(files: FileList | null): void {
    const file = files?.item(0);
    if (!file) return;
    this.file = file;
    this.caption.textContent = file.name;
    this.hint.textContent = 'Drop or choose another.';
    this.zone.classList.add('small');
    this.picker.value = '';  // So that the same file, mended, can be chosen again.
    this.check();
  }

  /** Gives up what was under way, and shows the new task's progress and error. */
  private run(stage: string, headline: string,
      task: (file: File, call: {request: object; upload: Blob; signal: AbortSignal}) => Promise<void>): void {
    const {file} = this;
    if (!file || this.profile.value === '') return;
    this.work.abort();
    this.work = new AbortController();
    const signal = AbortSignal.any([this.signal, this.work.signal]);
    const request = {profile: this.profile.value, media: {name: file.name}};
    update(this.status, html('p', {class: 'notice busy'}, progress({stage})));
    task(file, {request, upload: file, signal}).catch((error: unknown) => {
      if (!signal.aborted) update(this.status, problem(headline, error));
    });
  }

  private check(): void {
    this.actions.replaceChildren();
    update(this.result);
    this.run('Uploading and measuring', 'This file could not be checked.', async (file, call) => {
      const response = await send({method: 'Loudmill/Check', alt: 'html', ...call});
      const page = await response.blob();
      update(this.result, report(await page.text()));
      update(this.status);
      if (response.headers.get('Loudmill-Verdict') === 'FAIL') {
        this.actions.append(button('Fix and download', () => { this.fix(); }, {class: 'primary'}));
      }
      this.actions.append(button('Save the report', () => { save(page, `${file.name}.html`); }));
    });
  }

  private fix(): void {
    this.run('Uploading', 'This file could not be fixed.', async (file, call) => {
      const pieces: Blob[] = [];
      for await (const part of follow<FixResponse>({method: 'Loudmill/Fix', ...call})) {
        if (part.chunk) pieces.push(decodeBase64(part.chunk.data ?? ''));
        if (part.progress) update(this.status, html('p', {class: 'notice busy'}, progress(part.progress)));
        if (!part.result) continue;
        const isFixed = part.result.compliance?.verdict === 'PASS';
        update(this.status, fixNotice(part.result, isFixed));
        if (isFixed && pieces.length > 0) save(new Blob(pieces), file.name.replace(/(\.[^.]*)?$/, '-fixed$1'));
      }
    });
  }
}

export function showCheck(page: HTMLElement, signal: AbortSignal): void {
  new CheckPage(signal).open(page);
}
