import os

import pytest

pytest.register_assert_rewrite("edge", "lab", "linux", "router", "voice", "wire")


@pytest.fixture
def lab():
    """An empty lab. Its routers' logs are shown if the test fails."""
    from lab import Lab

    if os.geteuid() != 0:
        pytest.fail("the system tests make network namespaces: run them as root", pytrace=False)
    with Lab() as made:
        yield made


@pytest.fixture
def pe(lab):
    """A PE with no ports yet, in the lab."""
    from edge import Pe

    return lab.router("pe", Pe, lab)
