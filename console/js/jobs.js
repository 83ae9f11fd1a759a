// Made by tools/console from console/src. Do not edit.
import { ask, repeat, send } from './api.js';
import { badge, button, empty, form, html, labelled, problem, progress, report, table, update } from './dom.js';
import { length, localTime, shortTime } from './format.js';
const PAGE_SIZE = 50;
const FILTERS = {
    'All': {},
    'Waiting or running': { states: ['QUEUED', 'RUNNING'] },
    'Verdict FAIL': { verdict: 'FAIL' },
    'Verdict PASS': { verdict: 'PASS' },
    'Could not be processed': { states: ['FAILED'] },
    'Cancelled': { states: ['CANCELLED'] },
};
const KINDS = ['check', 'fix', 'measure', 'tag', 'transcode', 'decode', 'inspect'];
const BADGES = {
    QUEUED: ['idle', 'QUEUED'],
    RUNNING: ['busy', 'RUNNING'],
    SUCCEEDED: ['idle', 'DONE'],
    FAILED: ['error', 'ERROR'],
    CANCELLED: ['idle', 'CANCELLED'],
};
function outcome({ state, verdict }) {
    return verdict ? badge(verdict === 'PASS' ? 'pass' : 'fail', verdict) : badge(...BADGES[state]);
}
function pace(job) {
    if (job.state === 'RUNNING')
        return progress(job.progress ?? {});
    return job.start_time && job.end_time ? length(Date.parse(job.end_time) - Date.parse(job.start_time)) : '';
}
function cells(job) {
    const link = html('a', { href: `#/jobs/${encodeURIComponent(job.id)}` }, job.input ?? job.id);
    return [[outcome(job)], [link, html('small', {}, job.error?.message ?? '')], [job.kind],
        [shortTime(job.create_time)], [pace(job)]];
}
function fillRows(body, jobs) {
    const ids = new Set(jobs.map((job) => job.id));
    for (const row of [...body.rows])
        if (!ids.has(row.dataset.id ?? ''))
            row.remove();
    for (const [index, job] of jobs.entries()) {
        const found = body.rows.item(index);
        const row = found?.dataset.id === job.id ? found : body.insertRow(index);
        row.dataset.id = job.id;
        for (const [column, content] of cells(job).entries()) {
            const cell = row.cells.item(column) ?? row.insertCell();
            cell.className = column === 1 ? 'wraps' : '';
            update(cell, ...content);
        }
    }
    while (body.rows.length > jobs.length)
        body.deleteRow(-1);
}
async function listJobs(filter, wanted, signal) {
    const all = { jobs: [], next_page_token: '' };
    do {
        const request = { ...filter, newest_first: true, page_size: wanted - all.jobs.length, page_token: all.next_page_token };
        const page = await ask({ method: 'Jobs/ListJobs', request, signal });
        all.jobs.push(...page.jobs ?? []);
        all.next_page_token = page.next_page_token ?? '';
    } while (all.next_page_token !== '' && all.jobs.length < wanted);
    return all;
}
export function showJobs(page, signal) {
    const which = html('select', { name: 'which' }, ...Object.keys(FILTERS).map((text) => html('option', {}, text)));
    const kind = html('select', { name: 'kind' }, html('option', { value: '' }, 'Any'), ...KINDS.map((text) => html('option', {}, text)));
    const search = html('input', { type: 'search', name: 'search' });
    const message = html('div', { role: 'status' });
    const body = html('tbody');
    const listing = table(['Outcome', 'File', 'Kind', 'Submitted', 'Time'], body);
    const more = button('Show older jobs', () => { follow(body.rows.length + PAGE_SIZE); });
    let following = new AbortController();
    function follow(wanted = PAGE_SIZE) {
        following.abort();
        following = new AbortController();
        const filter = { ...FILTERS[which.value], kind: kind.value, input_contains: search.value };
        const isFiltered = which.selectedIndex > 0 || kind.value + search.value !== '';
        const show = (jobs, hasMore, ...news) => {
            listing.hidden = jobs.length === 0;
            more.hidden = !hasMore;
            fillRows(body, jobs);
            update(message, ...news);
        };
        void repeat(AbortSignal.any([signal, following.signal]), {
            periodMs: 1000,
            patienceMs: 30_000,
            async step(stepSignal) {
                const { jobs, next_page_token: next } = await listJobs(filter, wanted, stepSignal);
                const nothing = isFiltered ? empty('No job matches', 'Try other filters.') :
                    empty('No jobs yet', 'Those that `loudmill jobs submit` or the API stores appear here.');
                show(jobs, next !== '', ...jobs.length === 0 ? [nothing] : []);
            },
            onRefusal(refusal) { show([], false, problem('The jobs cannot be shown.', refusal)); },
        });
    }
    const filters = form(follow, labelled('Show', which), labelled('Kind', kind), labelled('File name holds', search, { class: 'wide' }));
    filters.addEventListener('input', () => { follow(); });
    listing.hidden = more.hidden = true;
    page.append(html('div', { class: 'title' }, html('h1', {}, 'Jobs')), filters, message, listing, html('div', { class: 'controls' }, more));
    follow();
}
async function resultOf(job, signal) {
    if (job.error)
        return html('p', { class: 'notice error' }, job.error.message ?? '');
    if (!job.result)
        return '';
    if (job.kind !== 'check' && job.kind !== 'fix') {
        return html('pre', { class: 'scroll' }, JSON.stringify(job.result[job.kind], null, 2));
    }
    return report(await (await send({ method: 'Jobs/GetJob', request: { id: job.id }, alt: 'html', signal })).text());
}
export function showJob(page, signal, id) {
    const title = html('div', { class: 'title' });
    const result = html('div');
    const fail = (error) => { update(result, problem('This job cannot be shown.', error)); };
    const cancel = button('Cancel this job', () => {
        ask({ method: 'Jobs/CancelJobs', request: { ids: [id] }, signal }).catch(fail);
    }, { hidden: '' });
    const ended = new AbortController();
    page.append(title, html('div', { class: 'controls' }, cancel), result);
    void repeat(AbortSignal.any([signal, ended.signal]), {
        periodMs: 500,
        patienceMs: 30_000,
        async step(stepSignal) {
            const job = await ask({ method: 'Jobs/GetJob', request: { id }, signal: stepSignal });
            update(title, html('h1', {}, job.input ?? id), outcome(job), html('p', { class: 'note' }, `${job.kind} · submitted ${localTime(job.create_time)} · ${id} `, pace(job)));
            cancel.hidden = job.end_time !== undefined;
            update(result, await resultOf(job, stepSignal));
            if (job.end_time)
                ended.abort();
        },
        onRefusal: fail,
    });
}
