"""Keeps other sites and other people out: of pages, uploads and sockets alike."""

import hmac
import ipaddress
import os
import secrets
import socket
from dataclasses import dataclass
from pathlib import Path

import psutil
from platformdirs import user_config_path
from starlette.datastructures import MutableHeaders
from starlette.requests import HTTPConnection
from starlette.responses import PlainTextResponse, RedirectResponse, Response
from starlette.types import ASGIApp, Message, Receive, Scope, Send
from starlette.websockets import WebSocketClose

from kabelab.output.words import Words
from kabelab_flows.runtime.other_sites import LOOPBACK_NAMES, is_from_own_page

SECRET_BYTES = 24
SECRET_COOKIE = "kabelab-secret"
YEAR_S = 365 * 24 * 3600
_HEADERS = {
    "Content-Security-Policy": "frame-ancestors 'none'",  # no other site may lay its own page over ours
    "X-Content-Type-Options": "nosniff",
    "Referrer-Policy": "same-origin",
}


@dataclass(frozen=True)
class Access:
    """Who may use the app."""

    names: frozenset[str]  # that a browser may call this server by
    secret: str | None = None


def is_loopback(host: str) -> bool:
    """Whether a host's name means this machine alone."""
    try:
        return ipaddress.ip_address(host).is_loopback
    except ValueError:
        return host.lower() == "localhost"


def secret_file() -> Path:
    """Return the secret's path. It is in the user's own folder, since everyone can often read a lab's drive."""
    return Path(os.environ.get("KABELAB_HOME") or user_config_path("kabelab", appauthor=False)) / "app-secret.txt"


def kept_secret() -> str:
    """Return the secret, making one if its file is missing or empty."""
    path = secret_file()
    if path.exists() and (secret := path.read_text(encoding="utf-8").strip()):
        return secret
    secret = secrets.token_urlsafe(SECRET_BYTES)
    path.parent.mkdir(parents=True, exist_ok=True)
    path.touch(mode=0o600)
    path.chmod(0o600)
    path.write_text(secret, encoding="utf-8")
    return secret


def _own_names() -> set[str]:
    name = socket.gethostname().lower()
    names = {name, f"{name}.local"}
    for addresses in psutil.net_if_addrs().values():
        names |= {each.address for each in addresses if each.family in (socket.AF_INET, socket.AF_INET6)}
    return names


def access_for(host: str) -> Access:
    names = LOOPBACK_NAMES | {host.lower()}
    if is_loopback(host):
        return Access(names)
    return Access(names | _own_names(), kept_secret())


def _matches(given: str, secret: str) -> bool:
    return hmac.compare_digest(given.encode(errors="replace"), secret.encode())


def _refusal(key: str) -> Response:
    return PlainTextResponse(f"{Words('en')(key)}\n\n{Words('ja')(key)}\n", status_code=403)


def _welcome(secret: str) -> Response:
    """Move the secret from the address to a cookie."""
    response = RedirectResponse("/", status_code=303)
    response.set_cookie(SECRET_COOKIE, secret, max_age=YEAR_S, httponly=True, samesite="lax")
    return response


class Guard:
    """Checks every request before the app sees it."""

    def __init__(self, app: ASGIApp, access: Access) -> None:
        self.app = app
        self.access = access

    def _answer_at_door(self, request: HTTPConnection) -> Response | None:
        """Return the answer to a request that goes no further, or None to let it in."""
        if not is_from_own_page(request, self.access.names):
            return _refusal("shell_foreign")
        secret = self.access.secret
        if secret is None:
            return None
        if _matches(request.query_params.get("secret", ""), secret):
            return _welcome(secret)
        if _matches(request.cookies.get(SECRET_COOKIE, ""), secret):
            return None
        return _refusal("shell_needs_secret")

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        async def send_with_headers(message: Message) -> None:
            if message["type"] == "http.response.start":
                MutableHeaders(scope=message).update(_HEADERS)
            await send(message)

        if scope["type"] == "lifespan":
            await self.app(scope, receive, send)
        elif (answer := self._answer_at_door(HTTPConnection(scope))) is None:
            await self.app(scope, receive, send_with_headers)
        elif scope["type"] == "websocket":
            await WebSocketClose()(scope, receive, send)
        else:
            await answer(scope, receive, send_with_headers)
