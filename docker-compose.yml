# The whole stack on one host. See docs/reference/service/operations.md.
#   deploy/make-secrets && docker compose up --detach --build
name: gridvigil

x-service: &service
  restart: unless-stopped
  security_opt: ["no-new-privileges:true"]
  cap_drop: [ALL]
  logging:
    driver: local

x-gridvigil: &gridvigil
  <<: *service
  build: .
  init: true
  read_only: true
  tmpfs: [/tmp]

# The workers' health check is in the Dockerfile.
x-worker: &worker
  <<: *gridvigil
  command: [run]
  environment:
    GRIDVIGIL_KAFKA: kafka:9092
    GRIDVIGIL_REDIS: redis://redis:6379/0
    GRIDVIGIL_REDIS_PASSWORD_FILE: /run/secrets/redis_password
    GRIDVIGIL_READ_TOKEN_FILE: /run/secrets/read_token
    GRIDVIGIL_WRITE_TOKEN_FILE: /run/secrets/write_token
    GRIDVIGIL_ALERTMANAGER: main=http://alertmanager:9093
  secrets: [redis_password, read_token, write_token]
  stop_grace_period: 30s
  depends_on:
    kafka: { condition: service_healthy }
    redis: { condition: service_healthy }

services:
  kafka:
    <<: *service
    image: apache/kafka:4.1.2
    environment:
      KAFKA_HEAP_OPTS: -Xms512m -Xmx512m
    volumes:
      - ./deploy/kafka/server.properties:/mnt/shared/config/server.properties:ro
      - kafka:/var/lib/kafka/data
    ports: ["127.0.0.1:9094:9094"]
    stop_grace_period: 60s
    healthcheck:
      test: [CMD, /opt/kafka/bin/kafka-broker-api-versions.sh, --bootstrap-server, "localhost:9092"]
      interval: 20s
      timeout: 15s
      start_period: 60s

  redis:
    <<: *service
    image: redis:7.4.12-alpine
    user: redis
    command:
      - sh
      - -c
      - exec redis-server /etc/redis/redis.conf --requirepass "$$(cat /run/secrets/redis_password)"
    secrets: [redis_password]
    volumes:
      - ./deploy/redis/redis.conf:/etc/redis/redis.conf:ro
      - redis:/data
    stop_grace_period: 60s
    healthcheck:
      test:
        - CMD-SHELL
        - REDISCLI_AUTH="$$(cat /run/secrets/redis_password)" redis-cli -p 6379 ping | grep -q PONG
      interval: 5s
      timeout: 3s
      start_period: 120s

  # A worker like the others. It alone has a port on the host, so that the console's address is fixed.
  console:
    <<: *worker
    ports: ["127.0.0.1:8470:8470"]

  # docker compose up --detach --scale worker=3
  worker:
    <<: *worker
    deploy:
      replicas: 1

  prometheus:
    <<: *service
    image: prom/prometheus:v3.13.7
    command:
      - --config.file=/etc/prometheus/prometheus.yml
      - --storage.tsdb.path=/prometheus
      - --storage.tsdb.retention.time=400d
      - --storage.tsdb.retention.size=20GB
      - --web.listen-address=0.0.0.0:9090
    secrets: [read_token]
    volumes:
      - ./deploy/prometheus/prometheus.yml:/etc/prometheus/prometheus.yml:ro
      - ./deploy/prometheus/rules.yml:/etc/prometheus/rules.yml:ro
      - prometheus:/prometheus
    ports: ["127.0.0.1:9090:9090"]
    healthcheck:
      test: [CMD, wget, -q, -O, /dev/null, "http://127.0.0.1:9090/-/ready"]
      interval: 10s
      timeout: 5s
      start_period: 60s

  alertmanager:
    <<: *service
    image: prom/alertmanager:v0.35.1
    command:
      - --config.file=/etc/alertmanager/alertmanager.yml
      - --storage.path=/alertmanager
      - --web.listen-address=0.0.0.0:9093
      - --cluster.listen-address=
    volumes:
      - ./deploy/alertmanager/alertmanager.yml:/etc/alertmanager/alertmanager.yml:ro
      - ./deploy/alertmanager/gridvigil.tmpl:/etc/alertmanager/gridvigil.tmpl:ro
      - alertmanager:/alertmanager
    ports: ["127.0.0.1:9093:9093"]
    healthcheck:
      test: [CMD, wget, -q, -O, /dev/null, "http://127.0.0.1:9093/-/ready"]
      interval: 10s
      timeout: 5s

  grafana:
    <<: *service
    image: grafana/grafana:12.4.15
    environment:
      GF_SECURITY_ADMIN_PASSWORD__FILE: /run/secrets/grafana_password
      GF_DASHBOARDS_DEFAULT_HOME_DASHBOARD_PATH: /etc/grafana/dashboards/fleet.json
      GF_ANALYTICS_REPORTING_ENABLED: "false"
      GF_ANALYTICS_CHECK_FOR_UPDATES: "false"
      GF_ANALYTICS_CHECK_FOR_PLUGIN_UPDATES: "false"
      GF_PLUGINS_PREINSTALL_DISABLED: "true"
      GF_NEWS_NEWS_FEED_ENABLED: "false"
    secrets: [grafana_password]
    volumes:
      - ./deploy/grafana/provisioning/datasources:/etc/grafana/provisioning/datasources:ro
      - ./deploy/grafana/provisioning/dashboards:/etc/grafana/provisioning/dashboards:ro
      - ./deploy/grafana/dashboards:/etc/grafana/dashboards:ro
      - grafana:/var/lib/grafana
    ports: ["127.0.0.1:3000:3000"]
    healthcheck:
      test: [CMD, wget, -q, -O, /dev/null, "http://127.0.0.1:3000/api/health"]
      interval: 10s
      timeout: 5s
      start_period: 60s

  # docker compose --profile demo up. Its events stay in the topic, so keep it away from real data.
  simulator:
    <<: *gridvigil
    profiles: [demo]
    command: [simulate, --kafka, "kafka:9092"]
    restart: "no"
    healthcheck:
      disable: true
    depends_on:
      kafka: { condition: service_healthy }

volumes:
  kafka:
  redis:
  prometheus:
  alertmanager:
  grafana:

secrets:
  read_token: { file: ./deploy/secrets/read_token }
  write_token: { file: ./deploy/secrets/write_token }
  redis_password: { file: ./deploy/secrets/redis_password }
  grafana_password: { file: ./deploy/secrets/grafana_password }
