"""Ray's Jobs API, over plain HTTP, so that the sender's Ray need not be the cluster's."""

import hashlib
import io
import json
import os
import re
import zipfile
from collections.abc import Mapping
from contextlib import suppress
from typing import Any
from urllib.parse import urlsplit

import requests

from towerray.cluster.access import ANSWER_SECONDS, CONNECT_SECONDS, find_token, refused_token
from towerray.errors import InputError, RunError

ADDRESS_VARIABLES = ("RAY_API_SERVER_ADDRESS", "RAY_ADDRESS")
JOBS_PORT = 8265
HEADER_NAME, HEADER_VALUE = r"[\w!#$%&'*+.^`|~-]+", r"([!-~][ -~]*)?"


class NotFound(RunError):
    """The server has no such job or package."""


class JobsApi:
    """The dashboard of one cluster."""

    def __init__(self, address: str | None) -> None:
        self.address = _url(address)
        self._headers = _headers(self.address)

    def ask(self, method: str, path: str, **body: Any) -> Any:
        """Make one request under /api, and return the JSON of its answer, if it has any."""
        try:
            answer = requests.request(
                method,
                f"{self.address}/api/{path}",
                headers=self._headers,
                timeout=(CONNECT_SECONDS, ANSWER_SECONDS),
                **body,
            )
        except requests.RequestException:
            raise self.unreachable() from None
        if answer.status_code in (401, 403):
            raise refused_token(self.address, "; give a proxy's headers in RAY_JOB_HEADERS")
        if not answer.ok:
            reason = (answer.text.strip().splitlines() or [answer.reason])[-1][:300]
            kind = NotFound if answer.status_code == 404 else RunError
            raise kind(f"{self.address} could not serve the request: {reason}")
        try:
            return answer.json() if answer.content else None
        except ValueError:  # such as a proxy's page for signing in
            raise self.unreachable() from None

    def upload(self, files: Mapping[str, bytes]) -> str:
        """Store a folder for a runtime environment, unless the cluster has it. Return its URI."""
        buffer = io.BytesIO()
        with zipfile.ZipFile(buffer, "w") as zipped:
            for name, content in files.items():
                # Undated, so that the same files keep their URI, and their kernels on the nodes.
                entry = zipfile.ZipInfo(name)
                entry.external_attr = 0o644 << 16
                zipped.writestr(entry, content, zipfile.ZIP_DEFLATED)
        package = f"_ray_pkg_{hashlib.sha256(buffer.getvalue()).hexdigest()[:16]}.zip"
        try:
            self.ask("GET", f"packages/gcs/{package}")
        except NotFound:
            self.ask("PUT", f"packages/gcs/{package}", data=buffer.getvalue())
        return f"gcs://{package}"

    def unreachable(self) -> RunError:
        return RunError(
            f"cannot reach the Ray Jobs API at {self.address}; give the address of the "
            f"dashboard, by default on port {JOBS_PORT}, and check the tunnel to it"
        )


def _headers(address: str) -> dict[str, str]:
    """Those of RAY_JOB_HEADERS, and the token. They are secrets, so no error repeats them."""
    try:
        headers = json.loads(os.environ.get("RAY_JOB_HEADERS") or "{}")
        is_valid = all(
            re.fullmatch(HEADER_NAME, name, re.ASCII) and re.fullmatch(HEADER_VALUE, value)
            for name, value in headers.items()
        )
    except (ValueError, AttributeError, TypeError):
        is_valid = False
    if not is_valid:
        raise InputError(
            'RAY_JOB_HEADERS: give a JSON object of one-line ASCII texts, such as {"Cookie": "a=b"}'
        )
    if token := find_token():
        if not re.fullmatch(HEADER_VALUE, token):
            raise refused_token(address)
        # Ray looks in the second if a proxy has taken the first for itself.
        is_taken = "authorization" in map(str.lower, headers)
        headers = {
            "X-Ray-Authorization" if is_taken else "Authorization": f"Bearer {token}"
        } | headers
    return dict(headers)


def _url(address: str | None) -> str:
    if address is None:
        set_urls = (os.environ.get(name, "") for name in ADDRESS_VARIABLES)
        address = next((url for url in set_urls if url.startswith("http")), "127.0.0.1")
    if "@" in address:
        raise InputError("--address: leave out the user and password; Ray uses a token")
    with suppress(ValueError):
        parts = urlsplit(address if "://" in address else f"http://{address}")
        if parts.scheme in ("http", "https") and parts.hostname and address != "auto":
            port = "" if parts.port or "://" in address else f":{JOBS_PORT}"
            return f"{parts.scheme}://{parts.netloc}{port}{parts.path.rstrip('/')}"
    raise InputError(f"--address: got {address!r}; give a URL such as http://127.0.0.1:{JOBS_PORT}")
