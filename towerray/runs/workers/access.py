"""What both ways to a cluster share: its token, and our patience. Nothing here imports Ray."""

import os
from contextlib import suppress
from pathlib import Path

from towerray.errors import RunError

CONNECT_SECONDS = 5
ANSWER_SECONDS = 18


def find_token() -> str:
    """Return the token from where Ray looks. Empty if there is none or authentication is off."""
    if os.environ.get("RAY_AUTH_MODE", "").lower() == "disabled":
        return ""
    token = os.environ.get("RAY_AUTH_TOKEN", "").strip()
    if token:
        return token
    with suppress(OSError, RuntimeError, ValueError):  # no file, no home, or not text
        path = os.environ.get("RAY_AUTH_TOKEN_PATH") or Path.home() / ".ray" / "auth_token"
        return Path(path).read_text().strip()
    return ""


def refused_token(address: str, also: str = "") -> RunError:
    """Return the error for a missing or wrong token. `also` adds to its remedy."""
    return RunError(
        f"the cluster at {address} refused the token, or none was found; put the cluster's token "
        f"in ~/.ray/auth_token, or name its file in RAY_AUTH_TOKEN_PATH{also}"
    )
