// Calls to the daemon, and what they tell of it: whether it is there, and
// whether it wants a token.

import type {ApiFailure, Profile} from './messages.js';

const TOKEN_KEY = 'loudmill-token';
const PATIENCE_MS = 5000;

/** The daemon's refusal, as opposed to its absence. */
export class Refusal extends Error {
  readonly code: string;

  constructor(failure: ApiFailure) {
    super(failure.message ?? 'The daemon gave no reason.');
    this.code = failure.code ?? 'UNKNOWN';
  }
}

/** Sends "present", "away" and "unauthenticated". */
export const daemon = new EventTarget();

export const token = {
  get: (): string | null => sessionStorage.getItem(TOKEN_KEY),
  set: (value: string): void => { sessionStorage.setItem(TOKEN_KEY, value); },
  clear: (): void => { sessionStorage.removeItem(TOKEN_KEY); },
};

export interface Call {
  method: string;  // "Jobs/ListJobs".
  request?: object;
  upload?: Blob;
  alt?: 'html' | 'csv';
  signal: AbortSignal;
}

export async function send(call: Call): Promise<Response> {
  const json = JSON.stringify(call.request ?? {});
  const query = new URLSearchParams(call.upload ? {json} : {});
  if (call.alt) query.set('alt', call.alt);
  const headers = new Headers(
      {'Content-Type': call.upload ? 'application/octet-stream' : 'application/json'});
  const bearer = token.get();
  if (bearer !== null) headers.set('Authorization', `Bearer ${bearer}`);
  const response = await fetch(`v1/${call.method}?${query.toString()}`,
      {method: 'POST', headers, body: call.upload ?? json, signal: call.signal});
  // What is not ours is a proxy's word that the daemon is gone.
  if (!response.ok && response.headers.get('Content-Type') !== 'application/json') {
    throw new Error(`HTTP ${String(response.status)}`);
  }
  daemon.dispatchEvent(new Event('present'));
  if (response.ok) return response;
  if (response.status === 401) daemon.dispatchEvent(new Event('unauthenticated'));
  throw new Refusal((await response.json() as {error: ApiFailure}).error);
}

export async function ask<Answer>(call: Call): Promise<Answer> {
  return await (await send(call)).json() as Answer;
}

/** Each message of a streamed answer. */
export async function* follow<Message>(call: Call): AsyncGenerator<Message> {
  const {body} = await send(call);
  const reader = body?.pipeThrough(new TextDecoderStream()).getReader();
  let rest = '';
  for (let piece = await reader?.read(); piece?.done === false; piece = await reader?.read()) {
    const lines = (rest + piece.value).split('\n');
    rest = lines.pop() ?? '';
    for (const line of lines) {
      const message = JSON.parse(line) as Message & {error?: ApiFailure};
      if (message.error) throw new Refusal(message.error);
      yield message as Awaited<Message>;
    }
  }
}

export interface Routine {
  periodMs: number;
  patienceMs?: number;
  /** A step that goes on for long calls `beat` to show that it is alive. */
  step: (signal: AbortSignal, beat: () => void) => Promise<void>;
  onRefusal: (refusal: Refusal) => void;
}

/** Takes a step again and again, until `signal` aborts. */
export async function repeat(signal: AbortSignal, routine: Routine): Promise<void> {
  const isOver = (): boolean => signal.aborted;
  while (!isOver()) {
    const watchdog = new AbortController();
    let timer = 0;
    const beat = (): void => {
      clearTimeout(timer);
      timer = setTimeout(() => { watchdog.abort(); }, routine.patienceMs ?? PATIENCE_MS);
    };
    beat();
    try {
      await routine.step(AbortSignal.any([signal, watchdog.signal]), beat);
    } catch (error) {
      if (isOver()) return;
      if (error instanceof Refusal) routine.onRefusal(error);
      else daemon.dispatchEvent(new Event('away'));
    } finally {
      clearTimeout(timer);
    }
    await new Promise((resolve) => setTimeout(resolve, routine.periodMs));
  }
}

export async function listProfiles(signal: AbortSignal): Promise<Profile[]> {
  return (await ask<{profiles: Profile[]}>({method: 'Loudmill/ListProfiles', signal})).profiles;
}
