"""`pewter trace` and `pewter capture`, running while a test sends frames."""

import json
import select
import subprocess

from router import PEWTER
from wait import TIMEOUT


class Observer:
    """It is made once pewterd has said that the command has begun."""

    def __init__(self, router, *words):
        self.process = router.spawn(PEWTER, "--state-dir", router.state_dir, *words, bufsize=0,
                                    cwd=router.folder, stdout=subprocess.PIPE,
                                    stderr=subprocess.PIPE)
        assert select.select([self.process.stderr], [], [], TIMEOUT)[0], f"{words} did not begin"
        self.notice = self.process.stderr.readline().decode()
        assert "ing on " in self.notice

    def finish(self):
        """Waits for its end, and returns its output. `remarks` is the rest of standard error."""
        output, remarks = self.process.communicate(timeout=TIMEOUT)
        self.remarks = remarks.decode()
        assert self.process.returncode == 0, self.remarks
        return output

    def rows(self):
        return json.loads(self.finish())


def trace(router, *words, count=1):
    return Observer(router, "--json", "trace", "--count", count, *words)


def traced(router, source, frame, *words):
    """The row for one frame."""
    observer = trace(router, *words)
    source.send(frame)
    (row,) = observer.rows()
    return row


def steps(row, *kinds):
    """The packet's steps as lines, or only those of some kinds."""
    return [f"{step['step']} {step['text']}" for step in row["steps"]
            if step["step"] in kinds or not kinds]
