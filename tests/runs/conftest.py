import socket

import pytest
from ray_gates import Gate
from ray_processes import REFERENCE, bare_environment, outcome

import towerray


@pytest.fixture(scope="session")
def trap():
    """A proxy that catches every web request, so that none could leave even if a guard broke."""
    with socket.create_server(("127.0.0.1", 0)) as server:
        server.setblocking(False)
        yield server


@pytest.fixture
def newcomer(tmp_path, trap):
    return bare_environment(tmp_path / "home", trap)


@pytest.fixture
def gate(tmp_path_factory):
    """It holds nothing until it is told to, and is opened when the test ends."""
    with Gate(tmp_path_factory.mktemp("gate")).installed() as installed:
        yield installed


@pytest.fixture(scope="session")
def undisturbed(pool, tmp_path_factory):
    """The outcome of the reference run when nothing goes wrong."""
    return outcome(
        towerray.optimize(**REFERENCE, out=tmp_path_factory.mktemp("run"), pool=pool).folder
    )
