# A farm on one machine:
#
#   MEDIA=/srv/media OUTPUT=/srv/out docker compose -f deploy/compose.yaml up --scale worker=4
#
# Clients connect to 127.0.0.1:50051. User 10001 must be able to write OUTPUT.

x-daemon: &daemon
  image: loudmill
  pull_policy: never
  restart: unless-stopped
  stop_grace_period: 5m
  read_only: true
  cap_drop: [ALL]
  depends_on: [nats]
  environment:
    LOUDMILL_QUEUE: nats://nats:4222
    LOUDMILL_MEDIA_ROOT: /media
    LOUDMILL_OUTPUT_ROOT: /output
  volumes:
    - ${MEDIA:?the folder of the media}:/media:ro
    - ${OUTPUT:?the folder for outputs}:/output
  deploy:
    resources:
      limits: {cpus: "2", memory: 2g}

services:
  nats:
    image: nats:2.12
    command: [--jetstream, --store_dir, /data]
    restart: unless-stopped
    volumes: [jobs:/data]

  # A worker that also takes calls. Only this machine's loopback and the other
  # services can reach it, so it asks for no credentials.
  front:
    <<: *daemon
    build: {context: .., dockerfile: deploy/Containerfile}
    pull_policy: build
    command: [serve, --listen, "0.0.0.0:50051", --insecure]
    ports: ["127.0.0.1:50051:50051"]

  worker:
    <<: *daemon

volumes:
  jobs:
