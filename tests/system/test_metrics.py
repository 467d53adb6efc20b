"""Metrics, read by Prometheus's own tools, and the files of config/examples/monitoring/."""

import json
import re
import shutil
import socket
import subprocess

import pytest
from prometheus_client.parser import text_string_to_metric_families as prometheus_text

from edge import remote_site, vpls, vpws, vrf
from frames import BROADCAST, between, ethernet, mac
from linux import run
from metrics import LISTEN, PAGE, URL, documented, fetch, samples, scrape, value
from router import ROOT
from snmp import Manager
from tunnels import NODES, leaves, tunnel
from wait import wait_until

EXAMPLES = ROOT / "config/examples/monitoring"
ADDRESS = ("127.0.0.1", 9364)
GET = b"GET /metrics HTTP/1.1\r\nHost: pe\r\n\r\n"


@pytest.fixture
def busy_pe(pe):
    """One of everything. Three frames have crossed the VPLS, and one packet has found no route."""
    core, lan, line = pe.core(), pe.access("lan"), pe.access("line")
    customer = pe.customer("customer", "red")
    pseudowire = pe.pseudowire(2, core, mac_limit=7)
    pe.snmp = Manager(pe)
    pe.start(
        LISTEN, snmp=pe.snmp.section(), nodes=NODES,
        vpls=[vpls(lan, pseudowire, mac_capacity=2)], vpws=[vpws(line, pe.pseudowire(3, core))],
        vrfs=[vrf("red", 4001, *remote_site(2, "198.51.100.2", 4002), max_routes=4)],
        tunnels=[tunnel(name, leaves(core, 20 + n), index=n, reverse=dict(label=30 + n))
                 for n, name in enumerate(["short", "long"], 1)],
        megs=[dict(name=name, tunnel=name) for name in ("short", "long")],
        protection=[dict(name="east", working="short", protection="long")])
    pe.row("vpls", up=True)
    for source in 1, 2, 2:
        frame = ethernet(mac(source), BROADCAST, size=100)
        lan.send(frame)
        core.find(lambda sent: bytes(sent).endswith(frame))
    with pe.dropping("no-route"):
        customer.send(customer.to_router() / between(4, 1, 9))
    pe.row("vpls", alarm=True)
    return pe


def test_metrics_show_what_happened(busy_pe):
    pe = busy_pe
    pe.cli("protection", "force", "east")
    pe.cli("clear", "counters")
    PAGE.run("Serving metrics", pe.snmp, no_proxy="*")
    found = scrape(pe)
    for name, labels, expected in [
        ("interface_up", dict(interface="lan"), 1),
        ("interface_mtu_bytes", dict(interface="customer", vrf="red", kind="port"), 1500),
        ("interface_packets_total", dict(interface="lan", direction="rx"), 3),
        ("interface_bytes_total", dict(interface="lan", direction="rx"), 300),
        ("interface_packets_total", dict(interface="lan", direction="tx"), 0),
        ("vpls_macs", dict(vpls="blue"), 2),
        ("vpls_full_alarm", dict(vpls="blue"), 1),
        ("pseudowire_packets_total", dict(service="blue", id="2", direction="tx"), 3),
        ("pseudowire_mac_limit", dict(peer="198.51.100.2"), 7),
        ("vrf_routes", dict(vrf="red"), 4),
        ("bfd_up", dict(session="short"), 0),
        ("protection_switched", dict(domain="east"), 1),
        ("dropped_packets_total", dict(reason="no-route"), 1),
        ("worker_packets_total", dict(worker="0"), 4),
    ]:
        assert value(found, f"pewter_{name}", **labels) == expected, (name, labels)
    assert 0 < value(found, "pewter_worker_busy_seconds_total") < 60

    names = {sample.name for sample in found}
    assert documented("Metrics") == names
    alerted = set(re.findall(r"pewter_\w+", (EXAMPLES / "alerts.yml").read_text()))
    assert alerted <= names | documented("Signalling")
    assert not [sample for sample in found if not all(sample.labels.get(key, "-") for key in (
        "index", "lsp", "ingress_id", "egress_id"))]


def test_prometheus_scrapes_both_ways_and_alerts(busy_pe):
    pe, folder = busy_pe, busy_pe.folder / "prometheus"
    shutil.copytree(EXAMPLES, folder)
    settings = folder / "prometheus.yml"
    settings.write_text(settings.read_text().replace("15s", "2s"))
    with (folder / "log").open("w") as log:
        pe.spawn("prometheus-snmp-exporter", f"--config.file={folder}/snmp.yml", stderr=log)
        pe.spawn("prometheus", f"--config.file={settings}", f"--storage.tsdb.path={folder}/data",
                 stdin=subprocess.DEVNULL, stderr=log)

    def query(expression):
        answer = fetch(pe, "http://127.0.0.1:9090/api/v1/query", "--data-urlencode",
                       f"query={expression}")
        return json.loads(answer)["data"]["result"] if answer else []

    for expression in ['pewter_vpls_macs{vpls="blue"} == 2',
                       'pewterVplsMacCount{vplsConfigName="blue"} == 2',
                       'ALERTS{alertname="PewterMacTableFull", vpls="blue", alertstate="firing"}',
                       'ALERTS{alertname="PewterVrfNearlyFull", vrf="red", alertstate="firing"}']:
        wait_until(lambda: query(expression), expression, timeout=90, pause=0.2)
    assert not query('ALERTS{alertname=~"PewterInterfaceDown|PewterServiceDown|PewterOverloaded"}')

    found = samples(prometheus_text(
        fetch(pe, "http://127.0.0.1:9116/snmp?module=pewter&target=127.0.0.1")))
    walked = re.findall(r"(?m)^ +- (\w+)$", (EXAMPLES / "generator.yml").read_text())
    assert set(walked) <= {sample.name.removesuffix("_total") for sample in found}
    assert value(found, "ifHCInOctets_total", ifName="lan") == 300
    assert value(found, "mplsL3VpnVrfPerfCurrNumRoutes", mplsL3VpnVrfName="red") == 4
    assert value(found, "pewterDropPackets_total", pewterDropName="no-route") == 1
    assert value(found, "pwOperStatus", pwID="3") == 1
    assert value(found, "mplsTunnelPerfHCPackets_total", mplsTunnelName="long") >= 0


def test_the_exporters_module_is_what_its_source_and_the_mibs_give(tmp_path):
    run("bash", "-ec", PAGE.block("Through snmp_exporter", "sh"), cwd=ROOT,
        env={"OUTPUT": str(tmp_path / "snmp.yml"), "PATH": "/usr/bin"})
    assert (tmp_path / "snmp.yml").read_text() == (EXAMPLES / "snmp.yml").read_text()


def test_names_from_outside_stay_text(pe):
    lan, snmp = pe.access("lan"), Manager(pe)
    pe.start(LISTEN, snmp=snmp.section(), vpls=[vpls(lan, index=1)])
    name = 'a"} 1\npewter_forged{b="\\ é'
    snmp.set({f"{column}.{index}": given for index in (2, 3) for column, given in (
        ("vplsConfigName", name), ("vplsConfigRowStatus", "createAndGo"))})
    found = scrape(pe)
    assert [(sample.labels["vpls"], sample.labels["index"]) for sample in found
            if sample.name == "pewter_vpls_up"] == [("blue", "1"), (name, "2"), (name, "3")]
    run("promtool", "check", "metrics", input=fetch(pe, URL))


def test_clients_that_stall_or_leave_hold_nothing_up(pe):
    lan = pe.access("lan")
    pe.start(LISTEN, vpls=[vpls(pe.vlan("lan", n), name=f"v{n}") for n in range(1, 301)])

    def connect(request):
        client = pe.lab.enter_context(pe.socket())
        client.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 2048)
        client.connect(ADDRESS)
        client.sendall(request)
        return client

    silent = connect(b"")
    for _ in range(10):
        assert connect(GET).recv(12) == b"HTTP/1.1 200"
        connect(GET).close()
    for _ in range(50):
        connect(b"GET /met")
    assert silent.recv(1) == b"", "the oldest connection makes room"
    assert connect(b"GET /other HTTP/1.1\r\n\r\n").recv(12) == b"HTTP/1.1 404"
    assert connect(b"POST /metrics HTTP/1.1\r\n\r\n").recv(12) == b"HTTP/1.1 501"
    assert connect(GET[:-2] + b"X: " + b"x" * 9000).recv(12) == b"HTTP/1.1 400"
    assert len([sample for sample in scrape(pe) if sample.name == "pewter_vpls_up"]) == 300
    assert pe.row("interfaces", name=lan.port)
    pe.wait_log("metrics: a scrape is cut short: its client has stalled or left")


def test_an_address_in_use_is_named(pe):
    pe.access("lan")
    with pe.socket() as taken:
        taken.bind(ADDRESS)
        taken.listen()
        assert "cannot serve metrics on 127.0.0.1:9364: Address already in use" in \
            pe.start_refused(LISTEN)
