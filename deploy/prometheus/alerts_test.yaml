# Each alert stays quiet while all is well, and fires once it is not.
rule_files: [alerts.yaml]

tests:
  - interval: 1m
    input_series:
      - {series: 'up{job="loudmill"}', values: '1x10 0x10'}
    alert_rule_test:
      - {alertname: LoudmillDown, eval_time: 10m}
      - alertname: LoudmillDown
        eval_time: 20m
        exp_alerts:
          - exp_labels: {severity: critical, job: loudmill}
            exp_annotations: {summary: A daemon does not answer.}

  - interval: 1m
    input_series:
      - {series: 'loudmill_queue_depth', values: '0x10 stale'}
      - {series: 'loudmill_threads', values: '4x30'}
    alert_rule_test:
      - {alertname: LoudmillQueueAway, eval_time: 10m}
      - alertname: LoudmillQueueAway
        eval_time: 20m
        exp_alerts:
          - exp_labels: {severity: critical}
            exp_annotations: {summary: A daemon cannot reach the queue.}

  - interval: 1m
    input_series:
      - {series: 'loudmill_queue_depth', values: '9x40'}
      - {series: 'loudmill_jobs{state="running"}', values: '4x20 0x20'}
    alert_rule_test:
      - {alertname: LoudmillQueueStuck, eval_time: 20m}
      - alertname: LoudmillQueueStuck
        eval_time: 35m
        exp_alerts:
          - exp_labels: {severity: critical}
            exp_annotations: {summary: Jobs wait and no daemon runs any.}

  - interval: 1m
    input_series:
      - {series: 'loudmill_queue_wait_seconds_bucket{le="1"}', values: '0+9x50 450x60'}
      - {series: 'loudmill_queue_wait_seconds_bucket{le="1000"}', values: '0+9x110'}
      - {series: 'loudmill_queue_wait_seconds_bucket{le="+Inf"}', values: '0+9x110'}
    alert_rule_test:
      - {alertname: LoudmillBacklog, eval_time: 50m}
      - alertname: LoudmillBacklog
        eval_time: 100m
        exp_alerts:
          - exp_labels: {severity: warning}
            exp_annotations: {summary: One job in ten waits over five minutes; add daemons.}

  - interval: 1m
    input_series:
      - {series: 'loudmill_failures_total{code="DATA_LOSS"}', values: '0+5x60'}
      - {series: 'loudmill_failures_total{code="UNAVAILABLE"}', values: '0x30 1+1x30'}
    alert_rule_test:
      - {alertname: LoudmillFailing, eval_time: 30m}
      - alertname: LoudmillFailing
        eval_time: 55m
        exp_alerts:
          - exp_labels: {severity: warning, code: UNAVAILABLE}
            exp_annotations: {summary: Jobs keep failing with UNAVAILABLE.}

  - interval: 1m
    input_series:
      - {series: 'loudmill_stalled_jobs', values: '3x20 40x20'}
      - {series: 'loudmill_threads', values: '4x41'}
    alert_rule_test:
      - {alertname: LoudmillStalled, eval_time: 20m}
      - alertname: LoudmillStalled
        eval_time: 40m
        exp_alerts:
          - exp_labels: {severity: warning}
            exp_annotations: {summary: Many jobs wait for a slow storage or slow clients.}
