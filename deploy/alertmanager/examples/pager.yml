# PagerDuty, through its Events API v2. Copy this over alertmanager.yml: see docs/reference/delivery.md.
global:
  pagerduty_url: https://events.pagerduty.com/v2/enqueue

receivers:
  - name: on-call
    pagerduty_configs:
      - &pager
        routing_key_file: /run/secrets/pagerduty_key
        severity: '{{ template "gridvigil.pager_severity" . }}'
        description: '{{ template "gridvigil.headline" . }}'
        source: '{{ template "gridvigil.text" or .CommonLabels.asset .CommonLabels.job "gridvigil" }}'
        group: '{{ template "gridvigil.text" .CommonLabels.site }}'
        component: '{{ template "gridvigil.text" .CommonLabels.subject }}'
        class: "{{ .CommonLabels.alertname }}"
        # By default these two fields list the labels unescaped, and PagerDuty may pass them on to a chat tool.
        details:
          firing: '{{ if .Alerts.Firing }}{{ template "gridvigil.details" . }}{{ end }}'
          resolved: '{{ if .Alerts.Resolved }}{{ template "gridvigil.details" . }}{{ end }}'
  - name: platform
    pagerduty_configs:
      # Give this receiver another routing_key_file if another team looks after the servers.
      - <<: *pager
  - name: nobody

route:
  receiver: on-call
  # Gives each alert its own group. A pager makes one incident of a group, so an escalation that joined an earlier
  # alert's group would wake nobody. gridvigil already sends the rules that tripped together as one alert.
  group_by: ["..."]
  group_wait: 10s
  group_interval: 1m
  repeat_interval: 24h
  routes:
    # Notices, such as one unconfirmed reading, are for the console. They wake nobody.
    - matchers: ['severity="info"']
      receiver: nobody
    # Only with --flood-summary. The alarms of a flood come together, and the critical ones apart from the rest.
    - matchers: ['flood!=""']
      group_by: [flood, severity]
    # The pipeline's own alerts, from Prometheus.
    - matchers: ['asset=""']
      receiver: platform
      repeat_interval: 4h

inhibit_rules:
  - source_matchers: ['alertname="GridvigilNotReady"']
    target_matchers: ['alertname=~"GridvigilLagging|GridvigilPartitionStuck"']
    equal: [job]

templates: [gridvigil.tmpl]
