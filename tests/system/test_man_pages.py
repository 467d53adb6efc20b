"""The man pages that the build makes of docs/."""

import os
import re

import pytest

from linux import run
from manual import Page
from router import BUILD, PEWTERD


def words(text):
    return re.findall(r"[a-z0-9_]+", text.lower())


@pytest.mark.parametrize("name, source", [("pewterd.8", "pewterd.md"),
                                          ("pewter.conf.5", "configuration.md")])
def test_a_man_page_has_all_of_its_source_and_none_of_the_markup(name, source):
    shown = run("man", "--warnings", "--local-file", BUILD / "install" / name,
                env=dict(os.environ, MANWIDTH="200", LC_ALL="C.UTF-8"))
    assert shown.stderr == ""
    assert not re.search(r"`|\]\(|\|---", shown.stdout)
    text = re.sub(r"(?m)^\|.*\n\|---.*|^```.*|\]\([^)]*\)", " ", Page(source).text)
    assert set(words(text)) - set(words(shown.stdout)) == set()


def test_the_page_of_pewterd_has_the_options_of_its_help():
    def options(text):
        return set(re.findall(r"--[a-z][a-z-]+", text))

    assert options(Page("pewterd.md").text) == options(run(PEWTERD, "--help").stdout)
