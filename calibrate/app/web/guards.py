"""Who may ask: only this computer's own browser, at the printed address, from the page itself."""

import hmac
import json
from collections.abc import Iterable
from typing import Any
from wsgiref.types import StartResponse, WSGIApplication, WSGIEnvironment

from werkzeug.wrappers import Response

HEADERS = {
    "Content-Security-Policy": (
        "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self' data:; connect-src 'self'; "
        "form-action 'none'; base-uri 'none'; frame-ancestors 'none'"
    ),
    "Cache-Control": "no-store",
    "Cross-Origin-Opener-Policy": "same-origin",
    "Cross-Origin-Resource-Policy": "same-origin",
    "Referrer-Policy": "same-origin",
    "X-Content-Type-Options": "nosniff",
}
_REFUSAL = (
    "calibrate runs, but not at this address: each start has a new one. Go on in the tab that it opened last, or start "
    "it again to get one. All that was saved is there."
)


class Guarded:
    """The key is the first part of every path. A cookie would not do: it is sent to every port of this computer."""

    def __init__(self, application: WSGIApplication, host: str, key: str) -> None:
        self._application, self._host, self._key = application, host, key

    def __call__(self, environ: WSGIEnvironment, start_response: StartResponse) -> Iterable[bytes]:
        def start_with_headers(status: str, headers: list[tuple[str, str]], fault: Any = None) -> Any:
            others = [(name, value) for name, value in headers if name not in HEADERS]
            return start_response(status, [*others, *HEADERS.items()], fault)

        key, _, path = environ.get("PATH_INFO", "").removeprefix("/").partition("/")
        host = self._host.removesuffix(":80")  # as browsers write it
        origin = f"http://{host}"
        is_own = environ.get("HTTP_HOST") in (host, self._host) and environ.get("HTTP_ORIGIN", origin) == origin
        if not (is_own and hmac.compare_digest(key.encode(), self._key.encode())):
            return _refusal(environ)(environ, start_with_headers)
        return self._application(environ | {"SCRIPT_NAME": f"/{key}", "PATH_INFO": f"/{path}"}, start_with_headers)


def _refusal(environ: WSGIEnvironment) -> Response:
    """A change from an old tab is answered in the form that the page shows."""
    if environ["REQUEST_METHOD"] == "POST":
        return Response(json.dumps({"problem": {"text": _REFUSAL, "key": ""}}), 403, mimetype="application/json")
    return Response(_REFUSAL, 403)
