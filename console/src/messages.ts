// The parts of the API's messages that the console reads. In JSON a field that
// has its default value is absent.

export type Verdict = 'PASS' | 'FAIL';

export interface ApiFailure {
  code?: string;
  message?: string;
}

export interface Limits {
  target_lufs?: number;
  min_lufs?: number;
  max_lufs?: number;
  max_true_peak_dbtp?: number;
}

export interface Compliance {
  verdict?: Verdict;
  judged_lufs?: number;
  advice?: string;
  findings?: {severity?: 'WARNING' | 'FAILURE'; message?: string}[];
}

export interface Profile {
  name: string;
  title: string;
}

export interface Alarm {
  rule: string;
  state: 'RAISED' | 'CLEARED';
  message?: string;
  time: string;
}

export interface ChannelStatus {
  state: 'STARTING' | 'ON_AIR' | 'NO_SIGNAL';
  reading?: {momentary_lufs?: number; short_term_lufs?: number; true_peak_dbtp?: number};
  window_lufs?: number;
  limits?: Limits;
  alarms?: Alarm[];
  audio?: {codec?: string; channels?: string[]};
  in_break?: boolean;
  daemon?: string;
}

export interface Channel {
  name: string;
  source: string;
  service?: string;
  profile?: string;
  status: ChannelStatus;
}

export interface ChannelEvent {
  start_time: string;
  end_time: string;
  alarm?: Alarm;
  segment?: {segment: {name?: string}; compliance: Compliance};
  gap?: string;
}

export interface Point {
  min_short_term_lufs?: number;
  max_short_term_lufs?: number;
  mean_short_term_lufs?: number;
}

export interface ChannelHistory {
  start_time: string;
  end_time: string;
  overview: {step_seconds: number; points?: Point[]};
  limits: Limits;
  events?: ChannelEvent[];
  has_more_events?: boolean;
  earlier_alarms?: Alarm[];
}

export interface Progress {
  stage?: string;
  fraction?: number;
}

export interface Job {
  id: string;
  kind: string;
  input?: string;
  state: 'QUEUED' | 'RUNNING' | 'SUCCEEDED' | 'FAILED' | 'CANCELLED';
  verdict?: Verdict;
  progress?: Progress;
  create_time: string;
  start_time?: string;
  end_time?: string;
  error?: ApiFailure;
  result?: Record<string, unknown>;
}

export interface FixResult {
  method?: 'NONE' | 'METADATA' | 'GAIN' | 'LIMITER' | 'LEVELLER';
  compliance?: Compliance;
  changes?: {gain_db?: number}[];
  warnings?: string[];
}

export interface FixResponse {
  progress?: Progress;
  chunk?: {data?: string};
  result?: FixResult;
}
