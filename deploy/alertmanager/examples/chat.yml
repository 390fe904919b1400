# Slack, or any chat tool that takes Slack's incoming webhooks. Copy this over alertmanager.yml: see docs/reference/delivery.md.
receivers:
  - name: on-call
    slack_configs:
      - &chat
        api_url_file: /run/secrets/chat_url
        send_resolved: true
        username: gridvigil
        color: '{{ template "gridvigil.chat_colour" . }}'
        title: '{{ template "gridvigil.title" . }}'
        text: '{{ template "gridvigil.details" . }}'
        fallback: '{{ template "gridvigil.headline" . }}'
        # Keeps * and _ in a name from being read as emphasis.
        mrkdwn_in: [pretext]
  - name: platform
    slack_configs:
      # Give this receiver another api_url_file to keep the pipeline's alerts out of the control room's channel.
      - <<: *chat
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
