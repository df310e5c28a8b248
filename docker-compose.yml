x-edgxsim: &edgxsim
  build:
    context: .
    args:
      BASE_IMAGE: ${BASE_IMAGE:-python:3.11-slim}
  cap_drop: [ALL]
  init: true

x-client: &client
  <<: *edgxsim
  depends_on:
    venue:
      condition: service_healthy
  healthcheck:
    disable: true

services:
  venue:
    <<: *edgxsim
    command: [serve, --liquidity, --data-dir, /data]
    ports:
      - 127.0.0.1:9878:9878  # FIX
      - 127.0.0.1:9880:9880  # control API and console
      - 127.0.0.1:9881:9881  # PITCH
      - 127.0.0.1:9882:9882  # the tape
      - 127.0.0.1:9883:9883  # gap proxy
      - 127.0.0.1:9884:9884  # spin server
    volumes:
      - journal:/data

  listener:
    <<: *client
    command: [listen, tape, --venue, "http://venue:9880"]
    restart: on-failure

  # Resets the venue: docker compose --profile test run --rm suite
  suite:
    <<: *client
    command: [run, --venue, "http://venue:9880"]
    profiles: [test]

volumes:
  journal:
