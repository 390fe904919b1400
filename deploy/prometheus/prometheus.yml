global:
  scrape_interval: 15s
  evaluation_interval: 15s

rule_files: [rules.yml]

alerting:
  alertmanagers:
    - static_configs:
        - targets: ["alertmanager:9093"]

scrape_configs:
  # One job for all the workers that share a Redis. Name the job of any other deployment "gridvigil-SOMETHING".
  - job_name: gridvigil
    authorization:
      credentials_file: /run/secrets/read_token
    # A service's name resolves to each of its containers, so scaling needs no change here.
    dns_sd_configs:
      - names: [console, worker]
        type: A
        port: 8470
        refresh_interval: 15s
