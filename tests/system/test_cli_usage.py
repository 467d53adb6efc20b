"""The pewter command's grammar, its help and its man page, which need no router."""

import os
import re

import pytest

from linux import run
from router import BUILD, PEWTER


@pytest.fixture
def pewter(tmp_path):
    return lambda words, **options: run(PEWTER, "--state-dir", tmp_path, *words.split(), **options)


def commands_in(text):
    return re.findall(r"(?m)^  ([a-z]+(?: [a-z]+)?)(?= [\[A-Z]|  |$)", text)


@pytest.mark.parametrize("words, message", [
    ("", "incomplete command; expected show"),
    ("show", "incomplete command; expected interfaces, labels,"),
    ("show lables", 'unknown command "lables"; expected interfaces, labels,'),
    ("show lables ?", 'unknown command "lables"'),
    ("show vp", '"vp" is ambiguous: vpls, vpws'),
    ("tr", '"tr" is ambiguous: traceroute, trace'),
    ("show workers 1", '"show workers" takes no name'),
    ("show macs a b", 'unexpected "b"'),
    ("protection force", "needs the name of a protection domain"),
    ("reload now", 'unknown command "now"; expected confirm, rollback'),
    ("--jason show macs", 'unknown option "--jason"'),
    ("-xy show macs", 'unknown option "-x"'),
    ("show macs --w", '"--w" is ambiguous: where, wide'),
    ("show macs --count 1", "--count is an option of ping,"),
    ("show macs --json=no", "--json takes no value"),
    ("show macs --state-dir", "--state-dir needs a value"),
    ("show macs --where port", "--where needs a test such as"),
    ("show labels --where label<x", "< needs a number"),
    ("show macs --fields=", "--fields needs names"),
    ("monitor --count 0", "--count must be a number from 1"),
    ("clear macs --where vpls=blue", 'cannot limit what "clear macs" does'),
    ("clear counters --down", 'cannot limit what "clear counters" does'),
    ("protection force east --fields psc", "cannot limit"),
    ("reload --where object~vpls", "cannot limit"),
    ("show \x1b[2J", r'"\x1b[2J"'),
])
def test_wrong_usage(pewter, words, message):
    done = pewter(words, check=False)
    assert (done.returncode, done.stdout) == (2, "")
    assert message in done.stderr and "--help" in done.stderr


def test_help_at_every_level(pewter):
    overview = pewter("--help").stdout
    commands = commands_in(overview)
    assert {"show macs", "clear macs", "reload", "reload confirm", "ping", "top"} <= set(commands)
    assert [pewter(words).stdout for words in ("?", "help", "-h")] == [overview] * 3
    for words in "clear ?", "cl help", "help clear", "clear --help":
        assert commands_in(pewter(words).stdout) == [
            "clear bgp", "clear ldp", "clear macs", "clear counters"]
    assert commands_in(pewter("show vp?").stdout) == ["show vpls", "show vpws"]
    for command in commands:
        text = pewter(f"{command} ?").stdout
        assert text.startswith(f"usage: pewter {command}")
        assert text == pewter(f"help {command}").stdout == pewter(f"{command} --help").stdout
        assert max(map(len, (text + overview).splitlines())) <= 100
    assert "--interval SECONDS" in pewter("top help").stdout
    assert "reload rollback" in pewter("reload help").stdout
    assert "pseudowire NAME" in pewter("ping ?").stdout


@pytest.mark.parametrize("words", ["show vpls help", "show vpls why?", "show vpls -- ?",
                                   "show vpls -- --help", "--js sh vpl --si", "trace"])
def test_these_are_for_pewterd(pewter, words):
    done = pewter(words, check=False)
    assert (done.returncode, done.stdout) == (3, "")


def test_the_man_page_has_all_of_the_help(pewter):
    def words(text):
        return set(re.findall(r"--[a-z-]+|[a-z]+", text.lower()))

    page = run("man", "--warnings", "--local-file", BUILD / "mgmt/cli/pewter.1",
               env=dict(os.environ, MANWIDTH="200", LC_ALL="C.UTF-8"))
    assert page.stderr == ""
    overview = pewter("--help").stdout
    assert re.findall(r"(?m)^  \d  (.*)", overview) == re.findall(r"(?m)^ +\d +(.*)", page.stdout)
    for command in commands_in(overview):
        assert re.search(rf"(?m)^ +{command}\b", page.stdout)
        assert words(pewter(f"{command} ?").stdout) <= words(page.stdout)


def test_the_client_needs_no_dpdk():
    libraries = run("ldd", PEWTER).stdout
    assert "libjansson" in libraries and "librte" not in libraries
