"""Waiting for a condition. The timeout only ends a test that has failed, so it is generous."""

import os
import time

TIMEOUT = float(os.environ.get("PEWTER_TEST_TIMEOUT", 30))


def wait_until(condition, what="the condition", timeout=TIMEOUT, pause=0.005):
    """Returns the first true value of condition()."""
    __tracebackhide__ = True
    deadline = time.monotonic() + timeout
    while not (value := condition()):
        if time.monotonic() > deadline:
            raise AssertionError(f"waited {timeout:g} s in vain for {what}")
        time.sleep(pause)
        pause = min(pause * 1.5, 0.2)
    return value
