# Email. Fill in the server and the addresses, and copy this over alertmanager.yml: see docs/reference/delivery.md.
global:
  smtp_smarthost: mail.example.com:587
  smtp_from: gridvigil@example.com
  smtp_auth_username: gridvigil
  smtp_auth_password_file: /run/secrets/smtp_password

receivers:
  - name: on-call
    email_configs:
      - &email
        to: control-room@example.com
        send_resolved: true
        headers:
          Subject: '{{ template "gridvigil.title" . }}'
          Importance: '{{ template "gridvigil.email_importance" . }}'
        # Plain text only, so that nothing in a name can be read as HTML.
        html: ""
        text: '{{ template "gridvigil.details" . }}'
  - name: platform
    email_configs:
      - <<: *email
        to: platform@example.com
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
