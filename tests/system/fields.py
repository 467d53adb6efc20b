"""The show commands that there are, and the JSON fields that the manual gives each."""

import re

from manual import Page

TABLE = Page("operation.md").text.split("### JSON")[1]
STATE = ["up", "reason"]
TRAFFIC = [f"{way}_{what}" for way in ("rx", "tx")
           for what in ("packets", "octets", "errors", "discards")]


def show_commands(router, signalling):
    """Either those that have rows only with host taps or sessions, or the others."""
    return [what for what in re.findall(r"(?m)^  show ([a-z]+(?: [a-z]+)?)\b",
                                        router.cli("--help").stdout)
            if what != "config" and what.startswith(("kernel", "ldp", "bgp")) == signalling]


def documented_fields(command):
    (cell,) = re.findall(rf"(?m)^\| (?:\w+, )?{command}(?:, \w+)? \| (`.*) \|$", TABLE)
    ways = [stem + field for stem in re.findall(r"`(\w+)\*`", cell)
            for field in re.findall(r"\w+", cell.split("(")[-1])]
    cell = re.sub(r"\(.*?\)", "", cell)
    return {*re.findall(r"`(\w+)`", cell), *ways, *(STATE if ", state" in cell else []),
            *(TRAFFIC if ", traffic" in cell else [])}
