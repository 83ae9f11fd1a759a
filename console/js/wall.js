// Made by tools/console from console/src. Do not edit.
import { ask, follow, listProfiles, repeat } from './api.js';
import { badge, empty, form, html, labelled, problem, update } from './dom.js';
import { count, shortTime, tenths, words } from './format.js';
const BELOW_LU = 36;
const ABOVE_LU = 18;
const LAYOUTS = { 1: 'mono', 2: 'stereo', 6: '5.1', 8: '7.1' };
export function condition(status) {
    if (status.state === 'NO_SIGNAL')
        return ['error', 'NO SIGNAL'];
    if (status.alarms)
        return ['fail', 'ALARM'];
    return status.state === 'ON_AIR' ? ['pass', 'OK'] : ['idle', 'STARTING'];
}
class Meter {
    element;
    allowed = html('span', { class: 'allowed' });
    level = html('span', { class: 'level' });
    figure = html('span');
    constructor(name, speed) {
        this.element = html('div', { class: `meter ${speed}`, title: `${name} loudness, in LUFS` }, html('span', {}, name.charAt(0)), html('div', { class: 'track' }, this.allowed, this.level), this.figure);
    }
    show(lufs, limits) {
        const target = limits.target_lufs ?? -23;
        const percent = (value) => 100 * Math.min(Math.max((value - target + BELOW_LU) / (BELOW_LU + ABOVE_LU), 0), 1);
        const lowest = percent(limits.min_lufs ?? target);
        this.allowed.style.left = `${String(lowest)}%`;
        this.allowed.style.width = `${String(percent(limits.max_lufs ?? target) - lowest)}%`;
        this.level.style.width = `${String(percent(lufs ?? -Infinity))}%`;
        this.figure.textContent = tenths(lufs !== undefined && lufs > -100 ? lufs : undefined);
    }
}
class Tile {
    element;
    link;
    head = html('div', { class: 'head' });
    figures = html('div', { class: 'figures' });
    momentary = new Meter('Momentary', 'fast');
    shortTerm = new Meter('Short-term', 'slow');
    troubles = html('ul', { class: 'troubles' });
    about = html('small', { class: 'about' });
    constructor(name) {
        this.link = html('a', { href: `#/channels/${encodeURIComponent(name)}` }, this.head, this.figures, this.momentary.element, this.shortTerm.element, this.troubles, this.about);
        this.element = html('li', {}, this.link);
    }
    show({ name, profile, status }) {
        const [tone, word] = condition(status);
        const { reading = {}, limits = {}, audio = {} } = status;
        this.link.className = `tile ${tone}`;
        update(this.head, html('h2', { title: name }, name), status.in_break ? badge('busy', 'BREAK') : '', badge(tone, word));
        const peak = reading.true_peak_dbtp;
        const isOver = (peak ?? -Infinity) > (limits.max_true_peak_dbtp ?? 0) + 0.05;
        update(this.figures, html('span', { title: 'Loudness of the window that alarms judge, as heard' }, html('b', {}, tenths(status.window_lufs)), ' ', html('small', {}, 'LUFS')), html('small', { class: isOver ? 'bad' : '' }, `peak ${tenths(peak !== undefined && peak > -100 ? peak : undefined)} dBTP`));
        this.momentary.show(reading.momentary_lufs, limits);
        this.shortTerm.show(reading.short_term_lufs, limits);
        update(this.troubles, ...(status.alarms ?? []).map((alarm) => html('li', {}, html('b', {}, `${words(alarm.rule)}, ${shortTime(alarm.time)}`), `: ${alarm.message ?? ''}`)));
        const width = audio.channels?.length ?? 0;
        const format = audio.codec && `${audio.codec} ${LAYOUTS[width] ?? count(width, 'channel')}`;
        update(this.about, [profile, format].filter(Boolean).join(' · '));
    }
}
function summary(channels) {
    if (channels.length === 0) {
        return empty('No channel is being watched', 'Add one below, or with --channel in the daemon’s settings.');
    }
    const named = (some) => some.map((channel) => channel.name).join(', ');
    const alarmed = channels.filter((channel) => channel.status.alarms);
    const starting = channels.filter((channel) => channel.status.state === 'STARTING');
    const of = (some) => `${String(some.length)} of ${count(channels.length, 'channel')}`;
    const [tone, word, sentence, note] = alarmed.length > 0 ? ['fail', 'ALARM', `${of(alarmed)} in alarm.`, named(alarmed)] :
        starting.length > 0 ? ['idle', 'WAITING', `${of(starting)} not heard yet.`, named(starting)] :
            ['pass', 'ALL CLEAR', `${count(channels.length, 'channel')} on air, and no alarm.`,
                'Loudness is as a viewer hears it.'];
    return html('header', { class: tone }, html('h1', {}, word), html('div', {}, html('p', {}, sentence), html('p', { class: 'note' }, note)));
}
function addForm(signal) {
    const name = html('input', { required: '', name: 'name' });
    const source = html('input', { required: '', name: 'source', placeholder: 'udp://239.1.1.1:5000' });
    const service = html('input', { name: 'service', placeholder: 'the first', size: 10 });
    const profile = html('select', { name: 'profile' });
    const outcome = html('div');
    const fail = (error) => { update(outcome, problem('The channel was not added.', error)); };
    const fields = form(() => {
        const channel = { name: name.value, source: source.value.trim(), service: service.value, profile: profile.value };
        ask({ method: 'Channels/CreateChannel', request: { channel }, signal }).then(() => {
            update(outcome);
            name.value = source.value = service.value = '';
        }, fail);
    }, labelled('Name', name), labelled('Source', source, { class: 'wide' }), labelled('Service', service), labelled('Profile', profile), html('button', { class: 'primary' }, 'Add'));
    const details = html('details', {}, html('summary', {}, 'Add a channel'), fields, outcome);
    details.addEventListener('toggle', () => {
        listProfiles(signal).then((all) => {
            update(profile, ...all.map((one) => html('option', { value: one.name }, one.title)));
        }, fail);
    });
    return details;
}
export function showWall(page, signal) {
    const top = html('div', { role: 'status' });
    const wall = html('ul', { class: 'wall' });
    const adding = addForm(signal);
    let tiles = new Map();
    page.append(top, wall, adding);
    void repeat(signal, {
        periodMs: 1000,
        async step(stepSignal, beat) {
            const call = { method: 'Channels/WatchChannels', signal: stepSignal };
            for await (const { channels = [] } of follow(call)) {
                beat();
                adding.hidden = false;
                update(top, summary(channels));
                const isSame = channels.length === tiles.size && channels.every(({ name }) => tiles.has(name));
                if (!isSame) {
                    tiles = new Map(channels.map(({ name }) => [name, tiles.get(name) ?? new Tile(name)]));
                    wall.replaceChildren(...[...tiles.values()].map((tile) => tile.element));
                }
                for (const channel of channels)
                    tiles.get(channel.name)?.show(channel);
            }
        },
        onRefusal(refusal) {
            adding.hidden = true;
            tiles.clear();
            wall.replaceChildren();
            update(top, problem('The channels cannot be shown.', refusal));
        },
    });
}
