# The health of the pipeline. Alerts on assets come from gridvigil itself, not from these rules.
# docs/reference/service/pipeline-alerts.md has a section on each.
groups:
  - name: gridvigil
    rules:
      - alert: GridvigilNoWorker
        # Stopped containers leave service discovery, so there may be no `up` at all.
        expr: max by (job) (up{job=~"gridvigil.*"}) == 0 or absent(up{job=~"gridvigil.*"})
        for: 1m
        labels: { severity: critical }
        annotations:
          summary: No worker is alive, so no asset is being watched.

      - alert: GridvigilNotReady
        expr: max by (job) (gridvigil_ready) == 0 or max by (job) (gridvigil_exports_fleet) == 0
        for: 2m
        labels: { severity: critical }
        annotations:
          summary: Workers are alive but not taking events. Their /readyz says why.

      - alert: GridvigilWorkerDown
        # The first line finds a worker that is down or not ready. A stopped container leaves DNS and has
        # no series at all, so the rest finds it by counting. It adds up the workers that are ready or that
        # the first line already reports, and compares that with the most that were ready for 5 minutes
        # together. It looks back only 3 hours, so that a deliberate scale-down notifies only once.
        expr: >-
          (
            up{job=~"gridvigil.*"} == 0 or gridvigil_ready == 0
            or count by (job) (
              gridvigil_ready == 1
              or count_over_time((up{job=~"gridvigil.*"} == 0 or gridvigil_ready == 0)[3m:15s]) >= 12
            )
            < max_over_time(min_over_time((sum by (job) (gridvigil_ready))[5m:1m])[3h:1m])
          )
          and on (job) gridvigil_ready == 1
        for: 5m
        labels: { severity: warning }
        annotations:
          summary: >-
            {{ with $labels.instance }}The worker {{ . }} is down or not ready.
            {{- else }}A worker has gone, leaving {{ $value }}.{{ end }}

      - alert: GridvigilLagging
        expr: sum by (job) (max by (job, partition) (gridvigil_consumer_lag_events)) > 10000
        for: 10m
        labels: { severity: warning }
        annotations:
          summary: "{{ $value | humanize }} events are waiting, so alerts will be late."

      - alert: GridvigilPartitionStuck
        # A quiet fleet may never queue enough events to fire GridvigilLagging, so any waiting event counts.
        expr: >-
          sum by (job, instance) (gridvigil_consumer_lag_events) > 0
          and on (job, instance) increase(gridvigil_batch_duration_seconds_count[5m]) == 0
        for: 5m
        labels: { severity: critical }
        annotations:
          summary: "The worker {{ $labels.instance }} has events waiting and is taking none."

      - alert: GridvigilOutboxStuck
        expr: max by (job, destination) (gridvigil_outbox_oldest_seconds) > 120
        for: 1m
        labels: { severity: critical }
        annotations:
          summary: "Alerts for {{ $labels.destination }} have waited {{ $value | humanizeDuration }}."

      - alert: GridvigilReceiverDown
        expr: max by (job, destination) (gridvigil_receiver_up) == 0
        for: 5m
        labels: { severity: warning }
        annotations:
          summary: "{{ $labels.destination }} is failing. /api/v1/status says why."

      - alert: GridvigilNotificationRefused
        expr: max by (job, destination) (gridvigil_notifications_refused) > 0
        labels: { severity: critical }
        annotations:
          summary: "{{ $labels.destination }} refused notifications that nobody has seen: {{ $value }}."

      - alert: GridvigilRejectionSurge
        expr: >-
          sum by (job) (increase(gridvigil_events_rejected_total[15m])) > 20
          and sum by (job) (increase(gridvigil_events_rejected_total[15m]))
          > 0.05 * sum by (job) (increase(gridvigil_events_total[15m]))
        for: 5m
        labels: { severity: warning }
        annotations:
          summary: More than one event in twenty is being rejected.

      - alert: GridvigilEventsLost
        # Compares the count with that of an hour ago, or with zero if there was none. increase() would
        # miss a loss that a worker finds at its start, before the first scrape.
        expr: >-
          max by (job) (gridvigil_events_lost_total)
          > (
            max by (job) (last_over_time(gridvigil_events_lost_total[30d] offset 1h))
            or 0 * max by (job) (gridvigil_events_lost_total)
          )
        labels: { severity: critical }
        annotations:
          summary: Kafka's retention dropped events before they were taken.

      - alert: GridvigilBridgeDown
        # A daily monitor's feed is not called silent for days, and a device keeps nothing meanwhile.
        expr: max by (job, bridge) (gridvigil_bridge_state{state=~"down|silent"}) == 1
        for: 15m
        labels: { severity: warning }
        annotations:
          summary: "The bridge {{ $labels.bridge }} has stopped reporting, or none of its sources answers."

      - alert: GridvigilBridgeLostEvents
        expr: increase((max by (job, bridge) (gridvigil_bridge_events_lost_total))[1h:1m]) > 0
        labels: { severity: warning }
        annotations:
          summary: "The bridge {{ $labels.bridge }} has lost readings."

      - alert: GridvigilTopicTruncated
        expr: >-
          max by (job) (gridvigil_topic_truncations_total)
          > (
            max by (job) (last_over_time(gridvigil_topic_truncations_total[30d] offset 1h))
            or 0 * max by (job) (gridvigil_topic_truncations_total)
          )
        labels: { severity: critical }
        annotations:
          summary: The events topic was cut short or made anew.

      - alert: GridvigilTopicUnsafe
        # Leaves out `unchecked`: an administrator may deny the right to read a topic's settings on purpose.
        # The log and the status still report it.
        expr: max by (job, topic, check) (gridvigil_topic_warning{check!="unchecked"}) == 1
        for: 15m
        labels: { severity: warning }
        annotations:
          summary: "The topic {{ $labels.topic }} fails the check {{ $labels.check }}. /api/v1/status says what to set."

      - alert: GridvigilProfilesDiffer
        expr: count by (job) (count by (job, profile) (gridvigil_profile_info)) > 1
        for: 15m
        labels: { severity: warning }
        annotations:
          summary: The workers have different calibration profiles.

      - alert: GridvigilUrgencySurge
        # Faults do not begin together across a fleet, so this points at the data or the profile. It compares
        # with the assets of an hour ago, so that the first load of an empty service does not fire it.
        expr: >-
          max by (job) (gridvigil_urgency_assets{urgency="now", in_service="true"})
          - max by (job) (gridvigil_urgency_assets{urgency="now", in_service="true"} offset 1h)
          >= 10
          > 0.05 * (max by (job) (gridvigil_network_assets offset 1h) > 0)
        for: 5m
        labels: { severity: warning }
        annotations:
          summary: "{{ $value }} more assets need someone today than an hour ago. Check the latest import and profile."
