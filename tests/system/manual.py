"""Runs the examples of docs/ as they are printed.

    page = Page("snmp-vpls.md")
    pe.start(page.block("The routers", "libconfig"), snmp=snmp.section())
    output = page.run("The instance", snmp, PE=ADDRESS)

A section is named by its heading, and ends at the next heading of any level.
"""

import re

from snmp import ROOT

HEADING_OR_BLOCK = re.compile(r"^#+ (?P<heading>[^\n]+)$|^```(?P<language>\w*)\n(?P<text>.*?)^```$",
                              re.MULTILINE | re.DOTALL)


class Page:
    def __init__(self, name):
        self.name = name
        self.text = (ROOT / "docs" / name).read_text()
        self.fenced = []
        heading = None
        for match in HEADING_OR_BLOCK.finditer(self.text):
            if match["heading"]:
                heading = match["heading"]
            else:
                self.fenced.append((heading, match["language"], match["text"]))

    def blocks(self, heading, language):
        """The texts of a section's fenced blocks in this language. There must be some."""
        found = [text for *where, text in self.fenced if where == [heading, language]]
        assert found, f"{self.name} has no {language} block under {heading!r}"
        return found

    def block(self, heading, language):
        (only,) = self.blocks(heading, language)
        return only

    def run(self, headings, manager, **variables):
        """Runs the sh blocks of a section or a list of them as one script, and returns its output.

        No command may fail. It runs in the router's namespace, with these variables. net-snmp's
        tools need no options: they know the names of mibs/, and have write access.
        """
        __tracebackhide__ = True
        folder = manager.folder / "manual"
        (folder / "cert_indexes").mkdir(parents=True, exist_ok=True)
        (folder / "snmp.conf").write_text(
            f"mibdirs {ROOT / 'mibs'}\nmibs ALL\ndefVersion 2c\ndefCommunity private\n"
            "retries 0\ntimeout 30\n")
        settings = {"SNMPCONFPATH": folder, "SNMP_PERSISTENT_DIR": folder, **variables}
        environment = {**manager.environment, **{key: str(settings[key]) for key in settings}}
        headings = [headings] if isinstance(headings, str) else headings
        script = "".join(block for heading in headings for block in self.blocks(heading, "sh"))
        return manager.router.run("bash", "-euo", "pipefail", "-c", script, env=environment,
                                  cwd=ROOT).stdout
