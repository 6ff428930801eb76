# A head and two workers on one machine. See docs/clusters.md.
name: towerray

x-node: &node
  image: towerray
  pull_policy: never
  init: true
  shm_size: 512mb
  restart: unless-stopped
  secrets: [ray-token]
  environment:
    RAY_AUTH_MODE: token
    RAY_AUTH_TOKEN_PATH: /run/secrets/ray-token

services:
  head:
    <<: *node
    build: {context: .., dockerfile: deploy/Dockerfile}
    # The dashboard listens on the container's interfaces, and only the host's loopback leads there.
    command: >-
      ray start --head --port 6379 --num-cpus 0 --dashboard-host 0.0.0.0
      --object-store-memory 400000000 --block
    ports: ["127.0.0.1:8265:8265"]
    volumes: ["runs:/runs"]
    healthcheck:
      test: [CMD, ray, health-check, --address, "head:6379"]
      interval: 10s
      start_period: 60s

  worker:
    <<: *node
    command: ray start --address head:6379 --num-cpus 2 --object-store-memory 400000000 --block
    depends_on:
      head: {condition: service_healthy}
    deploy: {replicas: 2}

secrets:
  ray-token: {environment: RAY_AUTH_TOKEN}

volumes:
  runs:
