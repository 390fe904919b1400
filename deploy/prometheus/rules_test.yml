# promtool test rules deploy/prometheus/rules_test.yml
rule_files: [rules.yml]
evaluation_interval: 1m

tests:
  - name: two healthy workers raise nothing, even while both export a partition and the fleet
    interval: 1m
    input_series:
      - { series: 'up{job="gridvigil", instance="a"}', values: 1x40 }
      - { series: 'up{job="gridvigil", instance="b"}', values: 1x10 0 0 1x27 }
      - { series: 'gridvigil_ready{job="gridvigil", instance="a"}', values: 1x10 0 1x28 }
      - { series: 'gridvigil_exports_fleet{job="gridvigil", instance="a"}', values: 1x40 }
      - { series: 'gridvigil_exports_fleet{job="gridvigil", instance="b"}', values: 0x40 }
      - { series: 'gridvigil_consumer_lag_events{job="gridvigil", instance="a", partition="0"}', values: 6000x40 }
      - { series: 'gridvigil_consumer_lag_events{job="gridvigil", instance="b", partition="0"}', values: 6000x40 }
      - { series: 'gridvigil_batch_duration_seconds_count{job="gridvigil", instance="a"}', values: 0+9x40 }
      - { series: 'gridvigil_events_total{job="gridvigil", instance="a", kind="dga"}', values: 0+1000x40 }
      - { series: 'gridvigil_events_rejected_total{job="gridvigil", instance="a"}', values: 0+10x40 }
      - { series: 'gridvigil_events_lost_total{job="gridvigil", instance="a"}', values: 0x40 }
      - { series: 'gridvigil_outbox_oldest_seconds{job="gridvigil", instance="a", destination="kafka"}', values: 30x40 }
      - { series: 'gridvigil_profile_info{job="gridvigil", instance="a", profile="p"}', values: 1x40 }
      - { series: 'gridvigil_profile_info{job="gridvigil", instance="b", profile="p"}', values: 1x40 }
    promql_expr_test:
      - { eval_time: 40m, expr: 'count_over_time(ALERTS{alertstate="firing"}[40m])', exp_samples: [] }

  - name: one worker fails, then the other, then both leave service discovery
    interval: 1m
    input_series:
      - { series: 'up{job="gridvigil", instance="a"}', values: 1x9 0x9 stale }
      - { series: 'up{job="gridvigil", instance="b"}', values: 0x19 stale }
      - { series: 'gridvigil_ready{job="gridvigil", instance="a"}', values: 1x9 stale }
    alert_rule_test:
      - { eval_time: 9m, alertname: GridvigilNoWorker, exp_alerts: [] }
      - eval_time: 9m
        alertname: GridvigilWorkerDown
        exp_alerts:
          - exp_labels: { job: gridvigil, instance: b, severity: warning }
            exp_annotations: { summary: The worker b is down or not ready. }
      - { eval_time: 12m, alertname: GridvigilWorkerDown, exp_alerts: [] }
      - eval_time: 12m
        alertname: GridvigilNoWorker
        exp_alerts:
          - exp_labels: { job: gridvigil, severity: critical }
            exp_annotations: { summary: "No worker is alive, so no asset is being watched." }
      - eval_time: 22m
        alertname: GridvigilNoWorker
        exp_alerts:
          - exp_labels: { severity: critical }
            exp_annotations: { summary: "No worker is alive, so no asset is being watched." }

  - name: a worker that leaves DNS is missed for three hours, as is one that was scaled away
    interval: 1m
    input_series:
      - { series: 'up{job="gridvigil", instance="a"}', values: 1x200 }
      - { series: 'gridvigil_ready{job="gridvigil", instance="a"}', values: 1x200 }
      - { series: 'up{job="gridvigil", instance="b"}', values: 1x9 0 stale }
      - { series: 'gridvigil_ready{job="gridvigil", instance="b"}', values: 1x9 stale }
    alert_rule_test:
      - { eval_time: 14m, alertname: GridvigilWorkerDown, exp_alerts: [] }
      - eval_time: 16m
        alertname: GridvigilWorkerDown
        exp_alerts:
          - exp_labels: { job: gridvigil, severity: warning }
            exp_annotations: { summary: "A worker has gone, leaving 1." }
      - eval_time: 185m
        alertname: GridvigilWorkerDown
        exp_alerts:
          - exp_labels: { job: gridvigil, severity: warning }
            exp_annotations: { summary: "A worker has gone, leaving 1." }
      - { eval_time: 195m, alertname: GridvigilWorkerDown, exp_alerts: [] }

  - name: a worker that keeps crashing shows in DNS now and then, and is missed throughout
    interval: 1m
    input_series:
      - { series: 'up{job="gridvigil", instance="a"}', values: 1x30 }
      - { series: 'gridvigil_ready{job="gridvigil", instance="a"}', values: 1x30 }
      - { series: 'up{job="gridvigil", instance="b"}', values: 1x9 stale _ 0 stale _ 0 stale _ 0 stale _ 0 stale }
      - { series: 'gridvigil_ready{job="gridvigil", instance="b"}', values: 1x9 stale }
    alert_rule_test:
      - eval_time: 19m
        alertname: GridvigilWorkerDown
        exp_alerts:
          - exp_labels: { job: gridvigil, severity: warning }
            exp_annotations: { summary: "A worker has gone, leaving 1." }

  - name: a worker that fails but stays in DNS is named, and not also missed
    interval: 1m
    input_series:
      - { series: 'up{job="gridvigil", instance="a"}', values: 1x30 }
      - { series: 'gridvigil_ready{job="gridvigil", instance="a"}', values: 1x30 }
      - { series: 'up{job="gridvigil", instance="b"}', values: 1x9 0x20 }
      - { series: 'gridvigil_ready{job="gridvigil", instance="b"}', values: 1x9 stale }
    alert_rule_test:
      - eval_time: 20m
        alertname: GridvigilWorkerDown
        exp_alerts:
          - exp_labels: { job: gridvigil, instance: b, severity: warning }
            exp_annotations: { summary: The worker b is down or not ready. }

  - name: containers that are made anew at other addresses, after a gap or with an overlap, raise nothing
    interval: 1m
    input_series:
      - { series: 'up{job="gridvigil", instance="a"}', values: 1x9 stale }
      - { series: 'gridvigil_ready{job="gridvigil", instance="a"}', values: 1x9 stale }
      - { series: 'up{job="gridvigil", instance="b"}', values: 1x19 stale }
      - { series: 'gridvigil_ready{job="gridvigil", instance="b"}', values: 1x19 stale }
      - { series: 'up{job="gridvigil", instance="c"}', values: _x12 1x28 }
      - { series: 'gridvigil_ready{job="gridvigil", instance="c"}', values: _x12 1x28 }
      - { series: 'up{job="gridvigil", instance="d"}', values: _x17 1x23 }
      - { series: 'gridvigil_ready{job="gridvigil", instance="d"}', values: _x17 1x23 }
    promql_expr_test:
      - { eval_time: 40m, expr: 'count_over_time(ALERTS{alertstate="firing"}[40m])', exp_samples: [] }

  - name: the workers are alive but cannot reach Redis
    interval: 1m
    input_series:
      - { series: 'gridvigil_ready{job="gridvigil", instance="a"}', values: 1x4 0x9 }
    alert_rule_test:
      - { eval_time: 6m, alertname: GridvigilNotReady, exp_alerts: [] }
      - eval_time: 7m
        alertname: GridvigilNotReady
        exp_alerts:
          - exp_labels: { job: gridvigil, severity: critical }
            exp_annotations: { summary: Workers are alive but not taking events. Their /readyz says why. }

  - name: lag is summed over partitions, and a worker that takes nothing is stuck
    interval: 1m
    input_series:
      - { series: 'gridvigil_consumer_lag_events{job="gridvigil", instance="a", partition="0"}', values: 6000x20 }
      - { series: 'gridvigil_consumer_lag_events{job="gridvigil", instance="b", partition="1"}', values: 6000x20 }
      - { series: 'gridvigil_batch_duration_seconds_count{job="gridvigil", instance="a"}', values: 0+9x20 }
      - { series: 'gridvigil_batch_duration_seconds_count{job="gridvigil", instance="b"}', values: 7x20 }
    alert_rule_test:
      - { eval_time: 9m, alertname: GridvigilLagging, exp_alerts: [] }
      - eval_time: 11m
        alertname: GridvigilLagging
        exp_alerts:
          - exp_labels: { job: gridvigil, severity: warning }
            exp_annotations: { summary: "12k events are waiting, so alerts will be late." }
      - eval_time: 11m
        alertname: GridvigilPartitionStuck
        exp_alerts:
          - exp_labels: { job: gridvigil, instance: b, severity: critical }
            exp_annotations: { summary: The worker b has events waiting and is taking none. }

  - name: one receiver is down, and another has refused something
    interval: 1m
    input_series:
      - { series: 'gridvigil_outbox_oldest_seconds{job="gridvigil", destination="webhook-a"}', values: 0+60x10 }
      - { series: 'gridvigil_outbox_oldest_seconds{job="gridvigil", destination="kafka"}', values: 0x10 }
      - { series: 'gridvigil_receiver_up{job="gridvigil", destination="webhook-a"}', values: 0x10 }
      - { series: 'gridvigil_receiver_up{job="gridvigil", destination="webhook-b"}', values: 1x10 }
      - { series: 'gridvigil_notifications_refused{job="gridvigil", destination="webhook-a"}', values: 0x10 }
      - { series: 'gridvigil_notifications_refused{job="gridvigil", destination="webhook-b"}', values: 2x10 }
    alert_rule_test:
      - { eval_time: 2m, alertname: GridvigilOutboxStuck, exp_alerts: [] }
      - eval_time: 5m
        alertname: GridvigilOutboxStuck
        exp_alerts:
          - exp_labels: { job: gridvigil, destination: webhook-a, severity: critical }
            exp_annotations: { summary: Alerts for webhook-a have waited 5m 0s. }
      - eval_time: 6m
        alertname: GridvigilReceiverDown
        exp_alerts:
          - exp_labels: { job: gridvigil, destination: webhook-a, severity: warning }
            exp_annotations: { summary: webhook-a is failing. /api/v1/status says why. }
      - eval_time: 1m
        alertname: GridvigilNotificationRefused
        exp_alerts:
          - exp_labels: { job: gridvigil, destination: webhook-b, severity: critical }
            exp_annotations: { summary: "webhook-b refused notifications that nobody has seen: 2." }

  - name: a surge of rejections, when no good event comes at all, but not a few on a quiet fleet
    interval: 1m
    input_series:
      - { series: 'gridvigil_events_total{job="gridvigil", kind="dga"}', values: 0x40 }
      - { series: 'gridvigil_events_rejected_total{job="gridvigil"}', values: 0+1x20 30+10x20 }
    alert_rule_test:
      - { eval_time: 20m, alertname: GridvigilRejectionSurge, exp_alerts: [] }
      - eval_time: 30m
        alertname: GridvigilRejectionSurge
        exp_alerts:
          - exp_labels: { job: gridvigil, severity: warning }
            exp_annotations: { summary: More than one event in twenty is being rejected. }

  - name: a loss found before the first scrape fires for an hour, and not again when the exporter changes
    interval: 1m
    input_series:
      - { series: 'gridvigil_events_lost_total{job="gridvigil", instance="a"}', values: 40x80 stale }
      - { series: 'gridvigil_events_lost_total{job="gridvigil", instance="b"}', values: _x81 40x20 }
    alert_rule_test:
      - eval_time: 1m
        alertname: GridvigilEventsLost
        exp_alerts:
          - exp_labels: { job: gridvigil, severity: critical }
            exp_annotations: { summary: Kafka's retention dropped events before they were taken. }
      - { eval_time: 65m, alertname: GridvigilEventsLost, exp_alerts: [] }
      - { eval_time: 90m, alertname: GridvigilEventsLost, exp_alerts: [] }

  - name: both workers see an unsafe topic, and one that they may not check
    interval: 1m
    input_series:
      - { series: 'gridvigil_topic_warning{job="gridvigil", instance="a", topic="e", check="retention"}', values: 1x20 }
      - { series: 'gridvigil_topic_warning{job="gridvigil", instance="b", topic="e", check="retention"}', values: 1x20 }
      - { series: 'gridvigil_topic_warning{job="gridvigil", instance="a", topic="r", check="unchecked"}', values: 1x20 }
    alert_rule_test:
      - { eval_time: 10m, alertname: GridvigilTopicUnsafe, exp_alerts: [] }
      - eval_time: 16m
        alertname: GridvigilTopicUnsafe
        exp_alerts:
          - exp_labels: { job: gridvigil, topic: e, check: retention, severity: warning }
            exp_annotations: { summary: The topic e fails the check retention. /api/v1/status says what to set. }

  - name: a change of profile that stops half-way
    interval: 1m
    input_series:
      - { series: 'gridvigil_profile_info{job="gridvigil", instance="a", profile="old"}', values: 1x20 }
      - { series: 'gridvigil_profile_info{job="gridvigil", instance="b", profile="new"}', values: 1x20 }
    alert_rule_test:
      - { eval_time: 10m, alertname: GridvigilProfilesDiffer, exp_alerts: [] }
      - eval_time: 16m
        alertname: GridvigilProfilesDiffer
        exp_alerts:
          - exp_labels: { job: gridvigil, severity: warning }
            exp_annotations: { summary: The workers have different calibration profiles. }

  - name: a topic that is cut short fires for an hour
    interval: 1m
    input_series:
      - { series: 'gridvigil_topic_truncations_total{job="gridvigil", instance="a"}', values: 0x69 1x80 }
    alert_rule_test:
      - { eval_time: 69m, alertname: GridvigilTopicTruncated, exp_alerts: [] }
      - eval_time: 71m
        alertname: GridvigilTopicTruncated
        exp_alerts:
          - exp_labels: { job: gridvigil, severity: critical }
            exp_annotations: { summary: The events topic was cut short or made anew. }
      - { eval_time: 135m, alertname: GridvigilTopicTruncated, exp_alerts: [] }

  - name: many assets become urgent at once, but not a few, a small share, spares or the first load
    interval: 1m
    input_series:
      - { series: 'gridvigil_network_assets{job="gridvigil"}', values: 100x140 }
      - { series: 'gridvigil_urgency_assets{job="gridvigil", urgency="now", in_service="true"}', values: 3x69 15x70 }
      - { series: 'gridvigil_network_assets{job="gridvigil-few"}', values: 100x140 }
      - { series: 'gridvigil_urgency_assets{job="gridvigil-few", urgency="now", in_service="true"}', values: 3x69 12x70 }
      - { series: 'gridvigil_urgency_assets{job="gridvigil-few", urgency="now", in_service="false"}', values: 0x69 30x70 }
      - { series: 'gridvigil_network_assets{job="gridvigil-large"}', values: 1000x140 }
      - { series: 'gridvigil_urgency_assets{job="gridvigil-large", urgency="now", in_service="true"}', values: 3x69 43x70 }
      - { series: 'gridvigil_network_assets{job="gridvigil-new"}', values: 0x69 100x70 }
      - { series: 'gridvigil_urgency_assets{job="gridvigil-new", urgency="now", in_service="true"}', values: 0x69 15x70 }
    alert_rule_test:
      - { eval_time: 73m, alertname: GridvigilUrgencySurge, exp_alerts: [] }
      - eval_time: 76m
        alertname: GridvigilUrgencySurge
        exp_alerts:
          - exp_labels: { job: gridvigil, severity: warning }
            exp_annotations:
              summary: 12 more assets need someone today than an hour ago. Check the latest import and profile.
      - { eval_time: 135m, alertname: GridvigilUrgencySurge, exp_alerts: [] }

  - name: a bridge that is down or silent, or loses events, but not one that was stopped or restarted
    interval: 1m
    input_series:
      - { series: 'gridvigil_bridge_state{job="gridvigil", bridge="a", state="silent"}', values: 0x9 1x30 }
      - { series: 'gridvigil_bridge_state{job="gridvigil", bridge="b", state="stopped"}', values: 1x40 }
      - { series: 'gridvigil_bridge_state{job="gridvigil", bridge="c", state="down"}', values: 0x9 1x5 0x25 }
      - { series: 'gridvigil_bridge_events_lost_total{job="gridvigil", bridge="a"}', values: 0x9 40x90 }
      - { series: 'gridvigil_bridge_events_lost_total{job="gridvigil", bridge="b"}', values: 7x9 0x90 }
    alert_rule_test:
      - { eval_time: 24m, alertname: GridvigilBridgeDown, exp_alerts: [] }
      - eval_time: 26m
        alertname: GridvigilBridgeDown
        exp_alerts:
          - exp_labels: { job: gridvigil, bridge: a, severity: warning }
            exp_annotations: { summary: "The bridge a has stopped reporting, or none of its sources answers." }
      - eval_time: 12m
        alertname: GridvigilBridgeLostEvents
        exp_alerts:
          - exp_labels: { job: gridvigil, bridge: a, severity: warning }
            exp_annotations: { summary: The bridge a has lost readings. }
      - { eval_time: 75m, alertname: GridvigilBridgeLostEvents, exp_alerts: [] }
