# For a scrape job named "loudmill". Test with `promtool test rules alerts_test.yaml`.
groups:
  - name: loudmill
    rules:
      - alert: LoudmillDown
        expr: up{job="loudmill"} == 0 or absent(up{job="loudmill"})
        for: 5m
        labels: {severity: critical}
        annotations: {summary: A daemon does not answer.}

      # A daemon on NATS reports no depth while it cannot ask for it.
      - alert: LoudmillQueueAway
        expr: max_over_time(loudmill_queue_depth[6h]) and loudmill_threads unless loudmill_queue_depth
        for: 5m
        labels: {severity: critical}
        annotations: {summary: A daemon cannot reach the queue.}

      - alert: LoudmillQueueStuck
        expr: max(loudmill_queue_depth) > 0 and sum(loudmill_jobs{state="running"}) == 0
        for: 10m
        labels: {severity: critical}
        annotations: {summary: Jobs wait and no daemon runs any.}

      - alert: LoudmillBacklog
        expr: histogram_quantile(0.9, sum by (le) (rate(loudmill_queue_wait_seconds_bucket[15m]))) > 300
        for: 30m
        labels: {severity: warning}
        annotations: {summary: One job in ten waits over five minutes; add daemons.}

      # Bad files are not counted: they are their senders' trouble.
      - alert: LoudmillFailing
        expr: sum by (code) (rate(loudmill_failures_total{code=~"INTERNAL|UNKNOWN|UNAVAILABLE|RESOURCE_EXHAUSTED|ABORTED"}[10m])) > 0
        for: 15m
        labels: {severity: warning}
        annotations: {summary: "Jobs keep failing with {{ $labels.code }}."}

      - alert: LoudmillStalled
        expr: loudmill_stalled_jobs > 8 * loudmill_threads
        for: 15m
        labels: {severity: warning}
        annotations: {summary: Many jobs wait for a slow storage or slow clients.}
