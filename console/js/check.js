// Made by tools/console from console/src. Do not edit.
import { daemon, follow, listProfiles, repeat, send } from './api.js';
import { button, html, labelled, problem, progress, report, save, update } from './dom.js';
import { tenths } from './format.js';
const PROFILE_KEY = 'loudmill-profile';
const METHODS = {
    NONE: 'It needed no change.',
    METADATA: 'Only its metadata was changed.',
    GAIN: 'Its level was changed.',
    LIMITER: 'Its level was changed, and its peaks limited.',
    LEVELLER: 'Its level was evened out.',
};
function decodeBase64(text) {
    const letters = atob(text);
    const bytes = new Uint8Array(letters.length);
    for (let i = 0; i < letters.length; ++i)
        bytes[i] = letters.charCodeAt(i);
    return new Blob([bytes]);
}
function fixNotice(result, isFixed) {
    const { method = 'NONE', compliance = {}, warnings = [] } = result;
    const failure = compliance.findings?.find((found) => found.severity === 'FAILURE')?.message;
    const text = isFixed ? `${METHODS[method]} It now passes, at ${tenths(compliance.judged_lufs)} LUFS.` :
        [failure, compliance.advice].filter(Boolean).join('. ');
    return html('div', { class: `notice ${isFixed ? 'pass' : 'fail'}` }, html('b', {}, isFixed ? 'Fixed. ' : 'This file cannot be made to pass. '), text, ...warnings.map((warning) => html('p', { class: 'note' }, warning)));
}
class CheckPage {
    signal;
    profile = html('select', { name: 'profile' });
    picker = html('input', { type: 'file' });
    caption = html('b', {}, 'Drop a file here');
    hint = html('span', {}, 'or choose one. The daemon judges it, and does not keep it.');
    zone = html('label', { class: 'drop' }, this.picker, this.caption, this.hint);
    actions = html('div', { class: 'controls' });
    status = html('div', { role: 'status' });
    result = html('div');
    file;
    work = new AbortController();
    constructor(signal) {
        this.signal = signal;
    }
    open(page) {
        page.append(html('div', { class: 'title' }, html('h1', {}, 'Check a file')), html('div', { class: 'controls' }, labelled('Profile', this.profile)), this.zone, this.actions, this.status, this.result);
        this.picker.addEventListener('change', () => { this.take(this.picker.files); });
        this.profile.addEventListener('change', () => {
            localStorage.setItem(PROFILE_KEY, this.profile.value);
            this.check();
        });
        for (const type of ['dragover', 'dragleave', 'drop']) {
            document.addEventListener(type, (event) => {
                event.preventDefault();
                this.zone.classList.toggle('hovered', type === 'dragover');
                if (type === 'drop')
                    this.take(event.dataTransfer?.files ?? null);
            }, { signal: this.signal });
        }
        void repeat(this.signal, {
            periodMs: 2000,
            step: (signal) => this.listProfiles(signal),
            onRefusal: (refusal) => { update(this.status, problem('There are no profiles.', refusal)); },
        });
    }
    async listProfiles(signal) {
        if (this.profile.length > 0) {
            await fetch('icon.svg', { signal });
            daemon.dispatchEvent(new Event('present'));
            return;
        }
        const all = await listProfiles(signal);
        this.profile.append(...all.map(({ name, title }) => html('option', { value: name }, title)));
        const last = localStorage.getItem(PROFILE_KEY);
        if (last !== null && all.some(({ name }) => name === last))
            this.profile.value = last;
        else
            this.profile.value = 'ebu-r128';
        this.check();
    }
    take(files) {
        const file = files?.item(0);
        if (!file)
            return;
        this.file = file;
        this.caption.textContent = file.name;
        this.hint.textContent = 'Drop or choose another.';
        this.zone.classList.add('small');
        this.picker.value = '';
        this.check();
    }
    run(stage, headline, task) {
        const { file } = this;
        if (!file || this.profile.value === '')
            return;
        this.work.abort();
        this.work = new AbortController();
        const signal = AbortSignal.any([this.signal, this.work.signal]);
        const request = { profile: this.profile.value, media: { name: file.name } };
        update(this.status, html('p', { class: 'notice busy' }, progress({ stage })));
        task(file, { request, upload: file, signal }).catch((error) => {
            if (!signal.aborted)
                update(this.status, problem(headline, error));
        });
    }
    check() {
        this.actions.replaceChildren();
        update(this.result);
        this.run('Uploading and measuring', 'This file could not be checked.', async (file, call) => {
            const response = await send({ method: 'Loudmill/Check', alt: 'html', ...call });
            const page = await response.blob();
            update(this.result, report(await page.text()));
            update(this.status);
            if (response.headers.get('Loudmill-Verdict') === 'FAIL') {
                this.actions.append(button('Fix and download', () => { this.fix(); }, { class: 'primary' }));
            }
            this.actions.append(button('Save the report', () => { save(page, `${file.name}.html`); }));
        });
    }
    fix() {
        this.run('Uploading', 'This file could not be fixed.', async (file, call) => {
            const pieces = [];
            for await (const part of follow({ method: 'Loudmill/Fix', ...call })) {
                if (part.chunk)
                    pieces.push(decodeBase64(part.chunk.data ?? ''));
                if (part.progress)
                    update(this.status, html('p', { class: 'notice busy' }, progress(part.progress)));
                if (!part.result)
                    continue;
                const isFixed = part.result.compliance?.verdict === 'PASS';
                update(this.status, fixNotice(part.result, isFixed));
                if (isFixed && pieces.length > 0)
                    save(new Blob(pieces), file.name.replace(/(\.[^.]*)?$/, '-fixed$1'));
            }
        });
    }
}
export function showCheck(page, signal) {
    new CheckPage(signal).open(page);
}
