"""What `pewterd --check --host` prints."""

import re

FINDING = re.compile(r"(?m)^(ok|advice|missing) +(huge pages|\w+) +(.*\n(?: .*\n)*)")


class Findings:
    def __init__(self, output):
        self.all = FINDING.findall(output)

    def topics(self, verdict):
        return {topic for said, topic, _ in self.all if said == verdict}

    def text(self, topic):
        return "".join(text for _, about, text in self.all if about == topic)

    def commands(self, topic):
        return re.findall(r"(?m)^ +\$ (.*)$", self.text(topic))

    def setting(self, topic):
        """The line that it wants in the file."""
        return re.search(r"in the file: (.*)", self.text(topic))[1]
