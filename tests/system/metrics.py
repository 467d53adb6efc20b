"""A router's metrics, as Prometheus's own parser reads them."""

import re

from prometheus_client.openmetrics import parser as open_metrics

from manual import Page

PAGE = Page("monitoring.md")
LISTEN = PAGE.block("Serving metrics", "libconfig")
URL = "http://127.0.0.1:9364/metrics"


def fetch(router, url, *options):
    return router.run("curl", "--noproxy", "*", "-sf", *options, url, check=False).stdout


def samples(families):
    found = [sample for family in families for sample in family.samples]
    series = {(sample.name, *sorted(sample.labels.items())) for sample in found}
    assert len(series) == len(found), "a series is there twice"
    return found


def scrape(router):
    """The reference parser of OpenMetrics refuses whatever the specification does."""
    text = fetch(router, URL, "-H", "Accept: application/openmetrics-text; version=1.0.0")
    return samples(open_metrics.text_string_to_metric_families(text))


def value(found, name, **labels):
    (only,) = [sample.value for sample in found
               if sample.name == name and labels.items() <= sample.labels.items()]
    return only


def documented(heading):
    """The names in the table of a section of the manual."""
    section = PAGE.text.partition(f"# {heading}\n")[2].partition("\n#")[0]
    table = "".join(re.findall(r"(?m)^\|.*", section))
    return {f"pewter_{name}" for name in re.findall(r"`(\w+_\w+)`", table)}
