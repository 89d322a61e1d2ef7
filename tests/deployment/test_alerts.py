"""The alert rules, run by Prometheus's own `promtool`."""

import re
import shutil
import subprocess

import pytest
import yaml

from tests.support.servers import ROOT

pytestmark = pytest.mark.one_database

RULES_FILE = ROOT / "deployment" / "alerts.yml"
RULES = {rule["alert"]: rule for rule in yaml.safe_load(RULES_FILE.read_text())["groups"][0]["rules"]}

MINUTES = 420
SECONDS = 'junjo_http_request_duration_seconds_bucket{route="/v1/groups",le="%s"}'


def flat(value):
    return f"{value}+0x{MINUTES}"


def rising(each_minute):
    return f"0+{each_minute}x{MINUTES}"


HEALTHY = {
    'up{job="junjo"}': flat(1),
    "junjo_database_up": flat(1),
    'junjo_http_requests_total{status="200"}': rising(10_000),
    'junjo_http_requests_total{status="503"}': rising(10),
    **{SECONDS % bound: rising(10_000) for bound in ("0.1", "0.5", "2.5", "+Inf")},
    'junjo_http_errors_total{code="invalid_api_key"}': rising(1),
    'junjo_http_errors_total{code="rate_limit_exceeded"}': rising(100),
    'junjo_failed_sign_ins_total{who="player"}': rising(20),
    'junjo_failed_sign_ins_total{who="operator"}': flat(30),
    "junjo_webhook_failed_deliveries": flat(0),
    "junjo_webhook_disabled_endpoints": flat(0),
    "junjo_webhook_overdue_seconds": flat(60),
    "junjo_job_overdue_seconds": flat(1),
    "junjo_failing_jobs": flat(0),
    "junjo_audit_unsealed_seconds": flat(4),
    "junjo_open_reports": flat(12),
    "junjo_database_size_bytes": f"5000000000+10000x{MINUTES}",
}
# Each sets off its own alert, and no other.
TROUBLES = {
    "JunjoDown": {'up{job="junjo"}': flat(0)},
    "JunjoDatabaseDown": {"junjo_database_up": flat(0)},
    "JunjoServerErrors": {'junjo_http_requests_total{status="503"}': rising(200)},
    "JunjoSlowRequests": {SECONDS % bound: rising(9_000) for bound in ("0.1", "0.5")},
    "JunjoKeyRefused": {'junjo_http_errors_total{code="invalid_api_key"}': rising(10)},
    "JunjoRateLimited": {'junjo_http_errors_total{code="rate_limit_exceeded"}': rising(600)},
    "JunjoPlayersCannotSignIn": {'junjo_failed_sign_ins_total{who="player"}': rising(90)},
    "JunjoOperatorSignInsFailing": {'junjo_failed_sign_ins_total{who="operator"}': rising(1)},
    "JunjoWebhookDeliveriesFailed": {"junjo_webhook_failed_deliveries": flat(3)},
    "JunjoWebhookDisabled": {"junjo_webhook_disabled_endpoints": flat(1)},
    "JunjoWebhooksStalled": {"junjo_webhook_overdue_seconds": rising(60)},
    "JunjoJobsStalled": {"junjo_job_overdue_seconds": rising(60)},
    "JunjoJobsFailing": {"junjo_failing_jobs": flat(1)},
    "JunjoAuditUnsealed": {"junjo_audit_unsealed_seconds": rising(60)},
    "JunjoReportsPilingUp": {"junjo_open_reports": flat(150)},
    "JunjoDatabaseGrowingFast": {"junjo_database_size_bytes": f"5000000000+1000000x{MINUTES}"},
}


def scenario(alert=None):
    series = HEALTHY | TROUBLES.get(alert, {})
    firing = [{"labels": f'{{alertname="{alert}"}}', "value": 1}] if alert else []
    return {
        "interval": "1m",
        "input_series": [{"series": name, "values": values} for name, values in series.items()],
        "promql_expr_test": [
            {
                "expr": 'count by (alertname) (ALERTS{alertstate="firing"})',
                "eval_time": f"{MINUTES}m",
                "exp_samples": firing,
            }
        ],
    }


@pytest.mark.processes
@pytest.mark.skipif(not shutil.which("promtool"), reason="needs promtool")
def test_each_alert_fires_for_its_own_trouble_and_none_for_a_healthy_server(tmp_path):
    scenarios = [scenario(), *map(scenario, RULES)]
    tests = {"rule_files": [str(RULES_FILE)], "evaluation_interval": "5m", "tests": scenarios}
    (tmp_path / "tests.yml").write_text(yaml.safe_dump(tests))

    result = subprocess.run(["promtool", "test", "rules", "tests.yml"], cwd=tmp_path, capture_output=True)

    assert result.returncode == 0, result.stderr.decode()


def test_the_rules_and_the_manual_name_the_metrics_that_exist(admin):
    served = set(re.findall(r"(?m)^# TYPE (junjo_\w+)", admin.get("/metrics").ok().decode()))
    served = {name for name in served if not name.endswith("_created")}
    manual = (ROOT / "docs" / "on-call.md").read_text()

    assert set(re.findall(r"(?m)^\| `(junjo_\w+)`", manual)) == served
    assert set(re.findall(r"junjo_\w+", RULES_FILE.read_text().replace("_bucket", ""))) <= served
    assert all(rule["annotations"]["action"] for rule in RULES.values())
