"""A manager of a Pe that can tell which notifications a step sent, and that it sent no others."""

from snmp import Manager

MARKER = 999  # the ifIndex of a spare port


class Listener(Manager):
    PREFIXES = ("",)  # of the notifications that it reports

    def start(self, snmp=None, **sections):
        """Starts the Pe, and waits for its ports. `snmp` has settings for that section."""
        pe = self.router
        pe.access("marker", ifindex=MARKER)
        self.settings, self.reported = self.section(**snmp or {}), 0
        pe.start(snmp=self.settings, **sections)
        for wire in pe.wires:
            pe.row("interfaces", name=wire.port, up=True)
        return self

    def step(self, bindings=None):
        """Makes a SET. Returns the (name, objects) of all that has been sent since the last step.

        Notifications keep their order, so the spare port's linkDown comes after all that were due.
        """
        if bindings:
            self.set(bindings)
        self.set({f"ifAdminStatus.{MARKER}": "down"})
        self.trap("linkDown", {f"ifIndex.{MARKER}": MARKER})
        self.set({f"ifAdminStatus.{MARKER}": "up"})
        names = [name for name in self.traps() if name.startswith(self.PREFIXES)]
        objects = {name: iter(self.traps(name)) for name in set(names)}
        heard = [(name, next(objects[name])) for name in names]
        fresh, self.reported = heard[self.reported:], len(heard)
        return fresh
