// Made by tools/console from console/src. Do not edit.
const TOKEN_KEY = 'loudmill-token';
const PATIENCE_MS = 5000;
export class Refusal extends Error {
    code;
    constructor(failure) {
        super(failure.message ?? 'The daemon gave no reason.');
        this.code = failure.code ?? 'UNKNOWN';
    }
}
export const daemon = new EventTarget();
export const token = {
    get: () => sessionStorage.getItem(TOKEN_KEY),
    set: (value) => { sessionStorage.setItem(TOKEN_KEY, value); },
    clear: () => { sessionStorage.removeItem(TOKEN_KEY); },
};
export async function send(call) {
    const json = JSON.stringify(call.request ?? {});
    const query = new URLSearchParams(call.upload ? { json } : {});
    if (call.alt)
        query.set('alt', call.alt);
    const headers = new Headers({ 'Content-Type': call.upload ? 'application/octet-stream' : 'application/json' });
    const bearer = token.get();
    if (bearer !== null)
        headers.set('Authorization', `Bearer ${bearer}`);
    const response = await fetch(`v1/${call.method}?${query.toString()}`, { method: 'POST', headers, body: call.upload ?? json, signal: call.signal });
    if (!response.ok && response.headers.get('Content-Type') !== 'application/json') {
        throw new Error(`HTTP ${String(response.status)}`);
    }
    daemon.dispatchEvent(new Event('present'));
    if (response.ok)
        return response;
    if (response.status === 401)
        daemon.dispatchEvent(new Event('unauthenticated'));
    throw new Refusal((await response.json()).error);
}
export async function ask(call) {
    return await (await send(call)).json();
}
export async function* follow(call) {
    const { body } = await send(call);
    const reader = body?.pipeThrough(new TextDecoderStream()).getReader();
    let rest = '';
    for (let piece = await reader?.read(); piece?.done === false; piece = await reader?.read()) {
        const lines = (rest + piece.value).split('\n');
        rest = lines.pop() ?? '';
        for (const line of lines) {
            const message = JSON.parse(line);
            if (message.error)
                throw new Refusal(message.error);
            yield message;
        }
    }
}
export async function repeat(signal, routine) {
    const isOver = () => signal.aborted;
    while (!isOver()) {
        const watchdog = new AbortController();
        let timer = 0;
        const beat = () => {
            clearTimeout(timer);
            timer = setTimeout(() => { watchdog.abort(); }, routine.patienceMs ?? PATIENCE_MS);
        };
        beat();
        try {
            await routine.step(AbortSignal.any([signal, watchdog.signal]), beat);
        }
        catch (error) {
            if (isOver())
                return;
            if (error instanceof Refusal)
                routine.onRefusal(error);
            else
                daemon.dispatchEvent(new Event('away'));
        }
        finally {
            clearTimeout(timer);
        }
        await new Promise((resolve) => setTimeout(resolve, routine.periodMs));
    }
}
export async function listProfiles(signal) {
    return (await ask({ method: 'Loudmill/ListProfiles', signal })).profiles;
}
