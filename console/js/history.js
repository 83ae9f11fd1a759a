// Made by tools/console from console/src. Do not edit.
import { ask, repeat, send } from './api.js';
import { badge, button, empty, form, html, labelled, problem, report, save, table, update } from './dom.js';
import { length, localTime, shortTime, tenths, words } from './format.js';
import { plot } from './plot.js';
import { condition } from './wall.js';
const RANGES = [['10 min', 600], ['1 h', 3600], ['6 h', 6 * 3600], ['24 h', 86400], ['7 days', 7 * 86400]];
const BADGES = { passed: ['pass', 'PASS'], failed: ['fail', 'FAIL'], alarm: ['fail', 'ALARM'], gap: ['idle', 'GAP'] };
const MOST_ROWS = 500;
function breakEpisode(segment) {
    const { verdict, judged_lufs: lufs, findings } = segment.compliance;
    return {
        kind: verdict === 'PASS' ? 'passed' : 'failed',
        name: segment.segment.name ?? 'break',
        detail: findings?.find((found) => found.severity === 'FAILURE')?.message ?? `${tenths(lufs)} LUFS`,
    };
}
function episodesOf(history) {
    const episodes = [];
    const raised = new Map();
    const note = ({ rule, state, time, message = '' }) => {
        const open = raised.get(rule);
        if (open)
            Object.assign(open, { endMs: Date.parse(time), isOngoing: false });
        raised.delete(rule);
        if (state !== 'RAISED')
            return;
        const episode = {
            kind: 'alarm', name: words(rule), detail: message,
            startMs: Date.parse(time), endMs: Date.parse(history.end_time), isOngoing: true,
        };
        raised.set(rule, episode);
        episodes.push(episode);
    };
    history.earlier_alarms?.forEach(note);
    for (const event of history.events ?? []) {
        const times = { startMs: Date.parse(event.start_time), endMs: Date.parse(event.end_time) };
        if (event.alarm)
            note(event.alarm);
        else if (event.segment)
            episodes.push({ ...breakEpisode(event.segment), ...times });
        else
            episodes.push({ kind: 'gap', name: 'Not watched', detail: event.gap ?? '', ...times });
    }
    return episodes.sort((a, b) => b.startMs - a.startMs);
}
function listing(history) {
    const episodes = episodesOf(history);
    if (episodes.length === 0)
        return [empty('No break and no alarm', 'Nothing was noted in this range.')];
    const rows = episodes.slice(0, MOST_ROWS).map((episode) => html('tr', {}, html('td', {}, badge(...BADGES[episode.kind])), html('td', {}, shortTime(episode.startMs)), html('td', {}, episode.isOngoing ? 'goes on' : length(episode.endMs - episode.startMs)), html('td', { class: 'wraps' }, html('b', {}, episode.name), html('small', {}, episode.detail))));
    const isCut = episodes.length > MOST_ROWS || history.has_more_events;
    return [table(['', 'Start', 'Length', 'Event'], html('tbody', {}, ...rows)),
        html('p', { class: 'note' }, isCut ? 'There are more. Choose a shorter range to see them all.' : '')];
}
class HistoryPage {
    name;
    signal;
    title = html('div', { class: 'title' });
    presets = html('div', { 'class': 'group', 'role': 'group', 'aria-label': 'The latest' });
    from = html('input', { type: 'datetime-local', step: 1, required: '', name: 'from' });
    to = html('input', { type: 'datetime-local', step: 1, required: '', name: 'to' });
    trouble = html('div');
    figure = html('figure', { class: 'history' });
    verdict = html('div');
    events = html('div');
    showing = new AbortController();
    shown;
    constructor(name, signal) {
        this.name = name;
        this.signal = signal;
    }
    open(page) {
        for (const [text, seconds] of RANGES) {
            this.presets.append(button(text, () => { this.showLatest(text, seconds); }));
        }
        update(this.title, html('h1', {}, this.name));
        const range = form(() => { this.showRange(Date.parse(this.from.value), Date.parse(this.to.value)); }, this.presets, labelled('From', this.from), labelled('To', this.to), html('button', {}, 'Show'), html('div', { class: 'group end' }, button('Report', () => { this.judge('html'); }, { class: 'primary' }), button('CSV', () => { this.judge('csv'); })));
        const removal = html('details', {}, html('summary', {}, 'Stop watching'), html('div', { class: 'controls' }, button('Delete this channel', () => { this.remove(); }), html('p', { class: 'note' }, 'Its history stays for a later channel of the same name.')));
        page.append(this.title, range, this.trouble, this.figure, this.verdict, this.events, removal);
        this.showLatest('10 min', 600);
        void repeat(this.signal, { periodMs: 1000, step: (signal) => this.describe(signal), onRefusal: () => undefined });
    }
    async describe(signal) {
        const channel = await ask({ method: 'Channels/GetChannel', request: { name: this.name }, signal });
        const { service, status } = channel;
        const facts = [channel.source, service && `service ${service}`, channel.profile,
            status.daemon && `on ${status.daemon}`];
        update(this.title, html('h1', {}, this.name), badge(...condition(status)), html('p', { class: 'note' }, facts.filter(Boolean).join(' · ')));
    }
    showLatest(text, seconds) {
        this.follow(text, Math.max(2000, seconds * 4), () => ({ start_time: new Date(Date.now() - seconds * 1000) }));
    }
    showRange(startMs, endMs) {
        this.follow('', 600_000, () => ({ start_time: new Date(startMs), end_time: new Date(endMs) }));
    }
    follow(preset, periodMs, range) {
        for (const one of this.presets.children)
            one.setAttribute('aria-pressed', String(one.textContent === preset));
        update(this.verdict);
        this.showing.abort();
        this.showing = new AbortController();
        let isFirst = true;
        void repeat(AbortSignal.any([this.signal, this.showing.signal]), {
            periodMs,
            patienceMs: 120_000,
            step: async (signal) => {
                const width = this.figure.clientWidth;
                const request = { name: this.name, overview_points: width, ...range() };
                const history = await ask({ method: 'Channels/GetChannelHistory', request, signal });
                this.draw(history, isFirst);
                isFirst = false;
            },
            onRefusal: (refusal) => {
                update(this.trouble, problem('This range cannot be shown.', refusal));
                this.shown = undefined;
                update(this.figure);
                update(this.events);
            },
        });
    }
    draw(history, setsFields) {
        this.shown = { start_time: history.start_time, end_time: history.end_time };
        if (setsFields) {
            this.from.value = localTime(history.start_time);
            this.to.value = localTime(history.end_time);
        }
        update(this.trouble);
        update(this.events, ...listing(history));
        if (this.figure.querySelector('.chosen'))
            return;
        this.figure.replaceChildren(...plot(history, episodesOf(history), this.figure.clientWidth, (startMs, endMs) => { this.showRange(startMs, endMs); }));
    }
    judge(alt) {
        if (!this.shown)
            return;
        const request = { name: this.name, ...this.shown, metering: { breaks: true } };
        const file = `${this.name} ${localTime(request.start_time).replaceAll(':', '.')}.${alt}`;
        send({ method: 'Channels/GetChannelReport', request, alt, signal: this.signal }).then(async (response) => {
            const blob = await response.blob();
            if (alt === 'csv') {
                save(blob, file);
                return;
            }
            this.verdict.replaceChildren(report(await blob.text()), html('div', { class: 'controls' }, button('Save the report', () => { save(blob, file); }), button('Close', () => { update(this.verdict); })));
        }).catch((error) => { update(this.verdict, problem('There is no report.', error)); });
    }
    remove() {
        ask({ method: 'Channels/DeleteChannel', request: { name: this.name }, signal: this.signal }).then(() => { location.hash = '#/channels'; }, (error) => { update(this.trouble, problem('The channel was not deleted.', error)); });
    }
}
export function showHistory(page, signal, name) {
    new HistoryPage(name, signal).open(page);
}
