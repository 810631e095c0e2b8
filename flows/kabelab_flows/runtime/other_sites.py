"""Keeps other sites in a person's browser away from our servers: the app's and Prefect's.

Starlette's TrustedHostMiddleware checks no origin, and CORS does not apply to sockets.
"""

from collections.abc import Collection
from urllib.parse import urlsplit

from starlette.requests import HTTPConnection
from starlette.responses import Response
from starlette.types import ASGIApp, Receive, Scope, Send
from starlette.websockets import WebSocketClose

LOOPBACK_NAMES = frozenset({"localhost", "127.0.0.1", "::1"})


def is_from_own_page(request: HTTPConnection, names: Collection[str]) -> bool:
    """Return whether a request calls the server by one of these names, and comes from no other site."""
    host = request.headers.get("host", "").lower()
    try:
        name = urlsplit(f"//{host}").hostname
    except ValueError:
        return False
    if name not in names or "@" in host:
        return False
    if (origin := request.headers.get("origin")) is not None:
        return origin.lower() in (f"http://{host}", f"https://{host}")
    # A browser names no origin when another site embeds one of our files, but it does say that it is another site.
    is_foreign = request.headers.get("sec-fetch-site") in ("cross-site", "same-site")
    return not is_foreign or request.headers.get("sec-fetch-dest") == "document"


def closed_to_other_sites(app: ASGIApp) -> ASGIApp:
    """Wrap a server on loopback, so that it refuses the requests and sockets of other sites."""

    async def guarded(scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] == "lifespan" or is_from_own_page(HTTPConnection(scope), LOOPBACK_NAMES):
            await app(scope, receive, send)
        elif scope["type"] == "websocket":
            await WebSocketClose()(scope, receive, send)
        else:
            await Response(status_code=403)(scope, receive, send)

    return guarded
