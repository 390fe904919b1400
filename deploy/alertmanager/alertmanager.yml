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

# These receivers are empty, so they send nothing. The folder `examples` has them filled in for a pager, chat and email.
receivers:
  - name: on-call
  - name: platform
  - name: nobody
