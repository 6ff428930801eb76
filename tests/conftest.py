import pytest

import towerray


@pytest.fixture(scope="session")
def pool():
    """One private Ray for the whole suite, started as the product starts it."""
    with towerray.open_pool(workers=2) as opened:
        yield opened
