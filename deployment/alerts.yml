# Prometheus alert rules for Junjo. docs/on-call.md says how to load them.
groups:
  - name: junjo
    rules:
      - alert: JunjoDown
        expr: up{job="junjo"} == 0
        for: 2m
        labels: {severity: page}
        annotations:
          summary: A node does not respond to scrapes.
          action: >-
            Ask the node for /healthz, and read the last lines of its log. If it is running, check that
            Prometheus sends the admin token.

      - alert: JunjoDatabaseDown
        expr: junjo_database_up == 0
        for: 1m
        labels: {severity: page}
        annotations:
          summary: A node cannot reach the database.
          action: >-
            Check the database and its pooler, and whether its disk is full. Requests get 503 meanwhile, and
            Junjo reconnects by itself.

      - alert: JunjoServerErrors
        expr: >-
          sum(rate(junjo_http_requests_total{status=~"5.."}[5m])) / sum(rate(junjo_http_requests_total[5m]))
          > 0.01
        for: 5m
        labels: {severity: page}
        annotations:
          summary: More than 1% of requests fail on the server.
          action: >-
            Look at junjo_http_errors_total by code. The code unavailable means that the database or the
            workers are overloaded. The code internal is a bug, and the log has its traceback under the
            request's id.

      - alert: JunjoSlowRequests
        expr: >-
          histogram_quantile(0.99, sum by (le)
          (rate(junjo_http_request_duration_seconds_bucket{route=~"/v1/.*",route!~"/v1/admin/.*"}[5m]))) >
          0.5
        for: 10m
        labels: {severity: ticket}
        annotations:
          summary: More than 1% of games' requests take over half a second.
          action: >-
            Find the route in the histogram, and look at the load on the nodes and the database. If the
            nodes' processors are full, add workers or nodes.

      - alert: JunjoKeyRefused
        expr: sum(rate(junjo_http_errors_total{code="invalid_api_key"}[5m])) > 0.1
        for: 10m
        labels: {severity: ticket}
        annotations:
          summary: Something keeps sending an API key that does not work.
          action: >-
            The log lines with this code name the key, if the worker had seen it before. A game's server may
            still hold a key that has expired or been revoked.

      - alert: JunjoRateLimited
        expr: >-
          sum(rate(junjo_http_errors_total{code="rate_limit_exceeded"}[5m])) /
          sum(rate(junjo_http_requests_total[5m])) > 0.05
        for: 10m
        labels: {severity: ticket}
        annotations:
          summary: More than 5% of requests are over a rate limit.
          action: >-
            The log lines with this code name the game and the key. For a key, mend its caller or raise
            RATE_LIMIT_PER_MINUTE. For tokens, look for a client that polls in a loop.

      - alert: JunjoPlayersCannotSignIn
        expr: sum(rate(junjo_failed_sign_ins_total{who="player"}[5m])) > 1
        for: 10m
        labels: {severity: page}
        annotations:
          summary: More than one player a second fails to sign in.
          action: >-
            Look at the reason in junjo_http_errors_total. If it is keys_unavailable, the identity provider
            cannot be reached. Otherwise paste a player's identity token into the game's Sign-in page in the
            console.

      - alert: JunjoOperatorSignInsFailing
        expr: sum(increase(junjo_failed_sign_ins_total{who="operator"}[15m])) > 10
        labels: {severity: ticket}
        annotations:
          summary: Someone may be guessing operators' passwords.
          action: >-
            Filter the operations log by operator.login and failure, to see the names and addresses. Require
            a second factor if you do not yet.

      - alert: JunjoWebhookDeliveriesFailed
        expr: max(junjo_webhook_failed_deliveries) > 0
        labels: {severity: ticket}
        annotations:
          summary: Webhook deliveries have failed for good.
          action: >-
            Open the game's webhooks in the console, where each failure shows the receiver's response. Mend
            the receiver and send the failed deliveries again, or dismiss them. Either ends this alert.

      - alert: JunjoWebhookDisabled
        expr: max(junjo_webhook_disabled_endpoints) > 0
        labels: {severity: ticket}
        annotations:
          summary: A webhook endpoint was disabled because it kept failing.
          action: >-
            The endpoint's page in the console says why. Mend or replace its URL and enable it, or delete
            it.

      - alert: JunjoWebhooksStalled
        expr: max(junjo_webhook_overdue_seconds) > 900
        for: 5m
        labels: {severity: ticket}
        annotations:
          summary: A webhook delivery has been due for over 15 minutes.
          action: >-
            If /healthz is degraded, no process is doing the background work, so start one. Otherwise a
            receiver is down or slow, and its endpoint's page in the console shows how.

      - alert: JunjoJobsStalled
        expr: max(junjo_job_overdue_seconds) > 300
        for: 5m
        labels: {severity: page}
        annotations:
          summary: Background work has stopped, so erasures and purges wait.
          action: >-
            Make sure that at least one server does background work, or that junjo worker is running.

      - alert: JunjoJobsFailing
        expr: max(junjo_failing_jobs) > 0
        for: 30m
        labels: {severity: ticket}
        annotations:
          summary: A background job has raised, and has still not finished.
          action: >-
            Search the log for the logger junjo.jobs, which names the job and its error. The job is retried
            by itself, and goes on once the cause is gone.

      - alert: JunjoAuditUnsealed
        expr: max(junjo_audit_unsealed_seconds) > 300
        for: 10m
        labels: {severity: ticket}
        annotations:
          summary: Audit entries have waited over 5 minutes for their seal.
          action: >-
            After an upgrade or an import this is the old log being sealed, and the figure falls. If it
            rises, look for the sealing job's error in the log, and check that background work is running.

      - alert: JunjoReportsPilingUp
        expr: max(junjo_open_reports) > 100
        for: 6h
        labels: {severity: ticket}
        annotations:
          summary: Over 100 reports have been waiting for a moderator for hours.
          action: >-
            Work through the Reports queue in the console. Many reports about one target can be decided in
            one step.

      - alert: JunjoDatabaseGrowingFast
        expr: >-
          max(predict_linear(junjo_database_size_bytes[6h], 7 * 86400)) > max(2 * junjo_database_size_bytes)
          + 1e9
        for: 1h
        labels: {severity: ticket}
        annotations:
          summary: At this rate the database doubles within a week.
          action: >-
            Check the free space on its disk. The manual's page for on-call lists which setting bounds each
            table.
