# One control area on one machine. docs/deploying.md has the steps.
# Only the server is published, and only on loopback. Postgres and Kafka are reached by the inner network alone.

x-safeworking: &safeworking
  build: { context: .., dockerfile: deploy/Dockerfile }
  read_only: true
  tmpfs: [/tmp]
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]
  networks: [inner]
  restart: unless-stopped
  stop_grace_period: 60s
  depends_on:
    postgres: { condition: service_healthy }
  environment:
    SAFEWORKING_DB: postgresql://safeworking_service@postgres/safeworking
    PGPASSWORD: ${SERVICE_PASSWORD:?Set SERVICE_PASSWORD in deploy/.env}
    SAFEWORKING_KAFKA_BROKERS: kafka:9092

services:
  server:
    <<: *safeworking
    command: [serve, --host, 0.0.0.0, --port, "8000"]
    networks: [inner, outer]
    ports: ["127.0.0.1:8000:8000"]
    volumes: [key:/var/lib/safeworking]
    healthcheck:
      test: [CMD, python, -c, "import urllib.request as r; r.urlopen('http://127.0.0.1:8000/healthz', timeout=4)"]
      interval: 15s

  relay:
    <<: *safeworking
    command: [relay]

  consumer:
    <<: *safeworking
    command: [consume]

  # Runs one command as the tables' owner: docker compose run --rm owner COMMAND
  owner:
    <<: *safeworking
    profiles: [owner]
    restart: "no"
    command: [verify]
    volumes: [key:/var/lib/safeworking, ./layouts:/layouts:ro]
    environment:
      SAFEWORKING_DB: postgresql://safeworking_owner@postgres/safeworking
      PGPASSWORD: ${OWNER_PASSWORD:?Set OWNER_PASSWORD in deploy/.env}
      SAFEWORKING_KAFKA_BROKERS: kafka:9092

  postgres:
    image: postgres:16
    networks: [inner]
    restart: unless-stopped
    environment:
      POSTGRES_DB: safeworking
      POSTGRES_USER: safeworking_owner
      POSTGRES_PASSWORD: ${OWNER_PASSWORD:?Set OWNER_PASSWORD in deploy/.env}
      POSTGRES_INITDB_ARGS: --data-checksums
      SERVICE_PASSWORD: ${SERVICE_PASSWORD:?Set SERVICE_PASSWORD in deploy/.env}
    volumes: [ledger:/var/lib/postgresql/data, ./service-role.sql:/docker-entrypoint-initdb.d/service-role.sql:ro]
    healthcheck:
      test: [CMD, pg_isready, -h, 127.0.0.1, -U, safeworking_owner]
      interval: 5s

  kafka:
    image: apache/kafka:4.1.1
    networks: [inner]
    restart: unless-stopped
    environment:
      KAFKA_NODE_ID: "1"
      KAFKA_PROCESS_ROLES: broker,controller
      KAFKA_LISTENERS: PLAINTEXT://:9092,CONTROLLER://127.0.0.1:9093
      KAFKA_ADVERTISED_LISTENERS: PLAINTEXT://kafka:9092
      KAFKA_CONTROLLER_LISTENER_NAMES: CONTROLLER
      KAFKA_CONTROLLER_QUORUM_VOTERS: 1@127.0.0.1:9093
      KAFKA_LOG_DIRS: /var/lib/kafka/data
      KAFKA_AUTO_CREATE_TOPICS_ENABLE: "false"
      KAFKA_OFFSETS_TOPIC_REPLICATION_FACTOR: "1"
      KAFKA_TRANSACTION_STATE_LOG_REPLICATION_FACTOR: "1"
      KAFKA_TRANSACTION_STATE_LOG_MIN_ISR: "1"
      # A lone broker has no replica to outlast a power cut, so it syncs before it acknowledges.
      KAFKA_LOG_FLUSH_INTERVAL_MESSAGES: "1"
    volumes: [topics:/var/lib/kafka/data]

networks:
  inner: { internal: true }
  outer: {}

volumes:
  key: {}
  ledger: {}
  topics: {}
