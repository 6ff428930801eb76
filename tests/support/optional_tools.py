"""Tools that a plain Python install lacks. Their tests skip without them, but never in CI."""

import os

import pytest


def missing(tool, remedy):
    reason = f"{tool} is not available; {remedy}"
    if os.environ.get("TOWERRAY_REQUIRE_TOOLS"):
        pytest.fail(reason)
    pytest.skip(reason)
