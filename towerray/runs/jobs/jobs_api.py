"""Ray's Jobs API, over plain HTTP, so that the sender's Ray need not be the cluster's."""

import hashlib
import io
import json
import os
import re
import time
import zipfile
from collections.abc import Callable, Mapping
from contextlib import suppress
from http.client import IncompleteRead, responses
from typing import Any, ClassVar
from urllib.parse import urlsplit

import requests

from towerray.errors import InputError, RunError
from towerray.runs.workers.access import ANSWER_SECONDS, CONNECT_SECONDS, find_token, refused_token

ADDRESS_VARIABLES = ("RAY_API_SERVER_ADDRESS", "RAY_ADDRESS")
JOBS_PORT = 8265
HEADER_NAME, HEADER_VALUE = r"[\w!#$%&'*+.^`|~-]+", r"([!-~][ -~]*)?"
GATEWAY_FAULTS = (502, 503, 504)  # a proxy's, while the dashboard behind it is away
PATIENCE_SECONDS = 60  # with a cluster that has answered before
BRIEF_PATIENCE_SECONDS = 10  # with an address that may simply be wrong
RETRY_SECONDS = 1


class NotFound(RunError):
    """The server has no such job or package."""


class Outage(RunError):
    """A request got no proper answer, for a reason that may pass. It may have been carried out."""


class JobsApi:
    """The dashboard of one cluster."""

    _answered: ClassVar[set[str]] = set()  # the addresses that have proved right in this process

    def __init__(self, address: str | None) -> None:
        self.address = _url(address)
        self._headers = _headers(self.address)
        self._away_since: float | None = None

    def ask(self, method: str, path: str, *, briefly: bool = False, **body: Any) -> Any:
        """Make a request that does no harm if repeated, and repeat it through an outage."""
        return self._persist(lambda: self.ask_once(method, path, **body), briefly)

    def ask_once(self, method: str, path: str, **body: Any) -> Any:
        """Make one request under /api, and return the JSON of its answer."""
        answer = self._send(method, path, **body)
        try:
            document = answer.json()
        except ValueError:  # cut short, or such as a proxy's page for signing in
            raise self._no_answer("the answer is not JSON") from None
        self._answered.add(self.address)
        return document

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
        path = f"packages/gcs/{package}"
        try:
            self._persist(lambda: self._send("GET", path))
        except NotFound:
            self._persist(lambda: self._send("PUT", path, data=buffer.getvalue()))
        return f"gcs://{package}"

    def unreachable(self, reason: str) -> RunError:
        """Return the error for an address that is probably wrong."""
        return RunError(
            f"cannot reach the Ray Jobs API at {self.address} ({reason}); give the address of the "
            f"dashboard, by default on port {JOBS_PORT}, and check the tunnel to it"
        )

    def _persist(self, request: Callable[[], Any], briefly: bool = False) -> Any:
        """Repeat `request` until it is answered, or the outage has outlasted our patience."""
        patience = PATIENCE_SECONDS
        if briefly or self.address not in self._answered:
            patience = BRIEF_PATIENCE_SECONDS
        while True:
            began = time.monotonic()
            try:
                answer = request()
            except Outage as outage:
                if self._away_since is None:
                    self._away_since = began
                seconds = time.monotonic() - self._away_since
                if seconds >= patience:
                    raise RunError(
                        f"cannot reach the Ray Jobs API at {self.address} ({outage}), after trying "
                        f"for {seconds:.0f} s; check the cluster, and the tunnel or proxy to it"
                    ) from None
                time.sleep(RETRY_SECONDS)
            except NotFound:
                self._away_since = None
                raise
            else:
                self._away_since = None
                return answer

    def _send(self, method: str, path: str, **body: Any) -> requests.Response:
        try:
            answer = requests.request(
                method,
                f"{self.address}/api/{path}",
                headers=self._headers,
                timeout=(CONNECT_SECONDS, ANSWER_SECONDS),
                **body,
            )
        except requests.Timeout:
            raise self._no_answer("no answer in time") from None
        except requests.RequestException as error:
            if _was_dropped(error):
                raise Outage("the connection was dropped") from None
            raise self._no_answer("no connection") from None
        if answer.ok:
            return answer
        status = f"HTTP {answer.status_code} {responses.get(answer.status_code, '')}".strip()
        if answer.status_code in (401, 403):
            raise refused_token(
                f"{self.address} ({status})", "; give a proxy's headers in RAY_JOB_HEADERS"
            )
        if answer.status_code in GATEWAY_FAULTS:
            raise Outage(status)
        last_line = answer.text.strip().rpartition("\n")[2][:300]
        message = f"{self.address} could not serve the request ({status}): {last_line}".rstrip(": ")
        if answer.status_code == 404:
            raise NotFound(message)
        raise RunError(message)

    def _no_answer(self, reason: str) -> RunError:
        """An outage if this address has answered before. Otherwise it is most likely wrong."""
        if self.address in self._answered:
            return Outage(reason)
        return self.unreachable(reason)


def _was_dropped(error: BaseException | None) -> bool:
    """Whether the connection was made, and then broke."""
    while error is not None:
        if isinstance(error, ConnectionResetError | ConnectionAbortedError | IncompleteRead):
            return True
        error = error.__context__
    return False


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
    token = find_token()
    if not token:
        return dict(headers)
    if not re.fullmatch(HEADER_VALUE, token):
        raise refused_token(address)
    token_header = "Authorization"
    if "authorization" in map(str.lower, headers):  # a proxy has taken it for itself
        token_header = "X-Ray-Authorization"
    return {token_header: f"Bearer {token}", **headers}


def _url(address: str | None) -> str:
    if address is None:
        set_urls = (os.environ.get(name, "") for name in ADDRESS_VARIABLES)
        address = next((url for url in set_urls if url.startswith("http")), "127.0.0.1")
    if "@" in address:
        raise InputError("--address: leave out the user and password; Ray uses a token")
    url, default_port = address, ""
    if "://" not in address:
        url, default_port = f"http://{address}", f":{JOBS_PORT}"
    with suppress(ValueError):
        parts = urlsplit(url)
        if parts.scheme in ("http", "https") and parts.hostname and address != "auto":
            port = "" if parts.port else default_port
            return f"{parts.scheme}://{parts.netloc}{port}{parts.path.rstrip('/')}"
    raise InputError(f"--address: got {address!r}; give a URL such as http://127.0.0.1:{JOBS_PORT}")
