// Made by tools/console from console/src. Do not edit.
import { html, svg } from './dom.js';
import { localTime, tenths } from './format.js';
const LEFT = 52;
const TOP = 20;
const BOTTOM = 270;
const LANE = 12;
const BREAKS_TOP = BOTTOM + 26;
const ALARMS_TOP = BREAKS_TOP + LANE + 5;
const TICK_SECONDS = [1, 5, 10, 30, 60, 120, 300, 600, 1800, 3600, 3 * 3600, 6 * 3600, 86400, 7 * 86400, 28 * 86400];
function scaleFor(history, width) {
    const startMs = Date.parse(history.start_time);
    const endMs = Date.parse(history.end_time);
    const target = history.limits.target_lufs ?? -23;
    const loudest = (history.overview.points ?? [])
        .reduce((most, point) => Math.max(most, point.max_short_term_lufs ?? most), target + 10);
    const highestLufs = Math.ceil(loudest / 5) * 5;
    const lowestLufs = Math.floor((target - 16) / 5) * 5;
    const right = width - 1;
    const share = (value) => Math.min(Math.max(value, 0), 1);
    return {
        startMs, endMs, right, highestLufs, lowestLufs,
        x: (ms) => LEFT + (right - LEFT) * share((ms - startMs) / (endMs - startMs)),
        y: (lufs) => TOP + (BOTTOM - TOP) * share((highestLufs - lufs) / (highestLufs - lowestLufs)),
    };
}
function axes(scale) {
    const label = (x, y, text, anchor = 'end') => svg('text', { x, y, 'text-anchor': anchor }, text);
    const line = (x1, y1, x2, y2) => svg('line', { class: 'grid', x1, y1, x2, y2 });
    const parts = [label(LEFT - 8, 10, 'LUFS')];
    for (let lufs = scale.lowestLufs; lufs <= scale.highestLufs; lufs += 5) {
        const y = scale.y(lufs);
        parts.push(line(LEFT, y, scale.right, y), label(LEFT - 8, y + 4, tenths(lufs).slice(0, -2)));
    }
    const leastMs = (scale.endMs - scale.startMs) * 80 / (scale.right - LEFT);
    const stepMs = 1000 * (TICK_SECONDS.find((seconds) => seconds * 1000 >= leastMs) ?? 91 * 86400);
    const zoneMs = new Date(scale.startMs).getTimezoneOffset() * 60_000;
    for (let ms = Math.ceil((scale.startMs - zoneMs) / stepMs) * stepMs + zoneMs; ms < scale.endMs; ms += stepMs) {
        const x = scale.x(ms);
        const time = localTime(ms);
        const text = stepMs >= 86_400_000 ? time.slice(5, 10) : time.slice(11, stepMs < 60_000 ? 19 : 16);
        parts.push(line(x, TOP, x, BOTTOM));
        if (x < scale.right - 26)
            parts.push(label(x, BOTTOM + 16, text, 'middle'));
    }
    for (const [name, y] of [['Breaks', BREAKS_TOP], ['Alarms', ALARMS_TOP]]) {
        parts.push(label(LEFT - 8, y + 10, name), svg('rect', { class: 'lane', x: LEFT, y, width: scale.right - LEFT, height: LANE }));
    }
    return parts;
}
function curves({ overview, limits }, scale) {
    const target = limits.target_lufs ?? -23;
    const top = scale.y(limits.max_lufs ?? target);
    const width = scale.right - LEFT;
    const stepMs = overview.step_seconds * 1000;
    let mean = '';
    let spread = '';
    let isJoined = false;
    for (const [index, point] of (overview.points ?? []).entries()) {
        const lufs = point.mean_short_term_lufs;
        if (lufs !== undefined) {
            const [x, next] = [scale.x(scale.startMs + index * stepMs), scale.x(scale.startMs + (index + 1) * stepMs)];
            const [high, low] = [scale.y(point.max_short_term_lufs ?? lufs), scale.y(point.min_short_term_lufs ?? lufs)];
            mean += `${isJoined ? 'L' : 'M'}${[(x + next) / 2, scale.y(lufs)].join()}h0`;
            spread += `M${[x, high].join()}H${String(next)}V${String(low)}H${String(x)}z`;
        }
        isJoined = lufs !== undefined;
    }
    return [
        svg('rect', { class: 'band', x: LEFT, y: top, width, height: scale.y(limits.min_lufs ?? target) - top }),
        svg('line', { class: 'target', x1: LEFT, x2: scale.right, y1: scale.y(target), y2: scale.y(target) }),
        svg('path', { class: 'spread', d: spread }), svg('path', { class: 'short', d: mean })
    ];
}
function marks(episodes, scale) {
    const passedFirst = episodes.toSorted((a, b) => Number(b.kind === 'passed') - Number(a.kind === 'passed'));
    return passedFirst.flatMap((episode) => {
        const x = scale.x(episode.startMs);
        const width = Math.max(scale.x(episode.endMs) - x - 1, 2);
        const isBreak = episode.kind === 'passed' || episode.kind === 'failed';
        const look = { passed: 'passed', failed: 'failed', alarm: 'over', gap: 'unheard' }[episode.kind];
        const mark = svg('rect', { class: look, x, width, y: isBreak ? BREAKS_TOP : ALARMS_TOP, height: LANE }, svg('title', {}, `${episode.name}: ${episode.detail}`));
        return isBreak ? [svg('rect', { class: 'shade', x, width, y: TOP, height: BOTTOM - TOP }), mark] : [mark];
    });
}
function zoomOnDrag(picture, scale, onZoom) {
    const timeAt = (x) => scale.startMs + (x - LEFT) / (scale.right - LEFT) * (scale.endMs - scale.startMs);
    picture.addEventListener('pointerdown', (down) => {
        const chosen = picture.appendChild(svg('rect', { class: 'chosen', y: TOP, height: BOTTOM - TOP }));
        const origin = picture.getBoundingClientRect().left;
        const span = (event) => [Math.min(down.clientX, event.clientX) - origin, Math.max(down.clientX, event.clientX) - origin];
        picture.setPointerCapture(down.pointerId);
        picture.onpointermove = (move) => {
            const [left, right] = span(move);
            chosen.setAttribute('x', String(left));
            chosen.setAttribute('width', String(right - left));
        };
        picture.onpointerup = picture.onpointercancel = (up) => {
            const [left, right] = span(up);
            chosen.remove();
            if (up.type === 'pointerup' && right - left > 8)
                onZoom(timeAt(left), timeAt(right));
        };
    });
}
function legend() {
    const entry = (shape, text) => html('span', {}, svg('svg', {}, shape), text);
    const patch = (look) => svg('rect', { class: look, width: 20, height: 10 });
    return html('figcaption', {}, entry(svg('path', { class: 'short', d: 'M0 5h20' }), 'Short-term, as heard'), entry(patch('band'), 'Target band'), entry(patch('passed'), 'Break that passes'), entry(patch('failed'), 'Break that fails, or alarm'), entry(patch('unheard'), 'Not watched'), html('span', {}, 'Drag to zoom'));
}
export function plot(history, episodes, width, onZoom) {
    const scale = scaleFor(history, width);
    const picture = svg('svg', {
        'class': 'plot', 'viewBox': [0, 0, width, ALARMS_TOP + LANE + 4].join(' '), 'role': 'img',
        'aria-label': 'Loudness over time. The table below lists the breaks and alarms.',
    }, ...axes(scale), ...marks(episodes, scale), ...curves(history, scale));
    zoomOnDrag(picture, scale, onZoom);
    return [picture, legend()];
}
