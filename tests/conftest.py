import signal

import pytest

import towerray

# A shell's background job ignores Ctrl-C, and so would the commands that the tests interrupt.
signal.signal(signal.SIGINT, signal.default_int_handler)


@pytest.fixture(scope="session")
def pool():
    """One private Ray for the whole suite, started as the product starts it."""
    with towerray.open_pool(workers=2) as opened:
        yield opened


@pytest.fixture
def full_pool(pool):
    """The same, with a chain actor and a load-case actor started for each CPU."""
    if pool.cpus < 2:
        pytest.skip("needs two CPUs")
    while len(pool.chains.idle) < 2 or len(pool.load_cases.idle) < 2:
        pool.resize(2)
        pool.poll(0.1)
    return pool
