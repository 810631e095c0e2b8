"""Who the app lets in. The guard is asked in this process, and the whole app on loopback."""

import asyncio
import os
import socket

import pytest
from starlette.responses import PlainTextResponse

from kabelab_flows.app.shell.guard import Access, Guard, access_for, secret_file
from support.logs import wall_log
from support.processes import kabelab
from support.running_app import RunningApp, fetch
from support.sheets import SHEET

HERE = "localhost:8642"


def answer(access, kind="http", query="", **headers):
    """The first message that the guard, or the page behind it, sends."""
    sent = []

    async def send(message):
        sent.append(message)

    async def page(scope, receive, send):
        if kind == "websocket":
            await send({"type": "websocket.accept"})
        else:
            await PlainTextResponse("the lab")(scope, receive, send)

    pairs = [(name.replace("_", "-").encode(), value.encode()) for name, value in ({"host": HERE} | headers).items()]
    scope = dict(type=kind, path="/", headers=pairs, query_string=query.encode())
    asyncio.run(Guard(page, access)(scope, None, send))
    return sent[0]


def lets_in(access, **request):
    page = answer(access, **request).get("status") == 200
    assert (answer(access, "websocket", **request)["type"] == "websocket.accept") == page
    return page


@pytest.mark.parametrize(
    "headers",
    [
        {},
        {"host": "127.0.0.1:8642", "origin": "http://127.0.0.1:8642"},
        {"host": "[::1]:8642"},
        {"sec_fetch_site": "cross-site", "sec_fetch_dest": "document"},  # a link on the lab's own wiki
    ],
)
def test_its_own_pages_are_let_in(headers):
    assert lets_in(access_for("127.0.0.1"), **headers)


@pytest.mark.parametrize(
    "headers",
    [
        {"host": "elsewhere.example"},
        {"host": "localhost.elsewhere.example:8642"},
        {"host": "elsewhere.example@localhost"},
        {"host": ""},
        {"host": "["},
        {"origin": "http://elsewhere.example"},
        {"origin": "http://localhost:8643"},
        {"origin": "null"},
        {"sec_fetch_site": "cross-site", "sec_fetch_dest": "image"},
    ],
)
def test_a_foreign_host_or_origin_is_refused_on_pages_and_sockets(headers):
    assert not lets_in(access_for("127.0.0.1"), **headers)


def test_a_secret_is_made_once_and_only_beyond_loopback(monkeypatch, tmp_path):
    monkeypatch.setenv("KABELAB_HOME", str(tmp_path / "home"))
    assert [access_for(host).secret for host in ("127.0.0.1", "localhost", "::1")] == [None] * 3
    assert not secret_file().exists()
    first = access_for("0.0.0.0").secret
    assert len(first) >= 32 and access_for("lab-pc").secret == first
    assert os.name == "nt" or secret_file().stat().st_mode & 0o077 == 0
    secret_file().write_text("")
    assert access_for("0.0.0.0").secret not in ("", None, first)


def test_the_secret_link_gives_a_cookie_and_nothing_else_lets_in():
    access = Access(frozenset({"localhost"}), "s3cret")
    for request in ({}, {"query": "secret="}, {"query": "secret=土"}, {"cookie": "kabelab-secret=s3cre"}):
        assert not lets_in(access, **request)
    welcome = dict(answer(access, query="secret=s3cret")["headers"])
    assert welcome[b"location"] == b"/" and b"HttpOnly" in welcome[b"set-cookie"]
    cookie = welcome[b"set-cookie"].decode().partition(";")[0]
    assert lets_in(access, cookie=cookie)
    assert not lets_in(access, cookie=cookie, origin="http://elsewhere.example")


def socket_status(app, origin):
    lines = [
        "GET /_nicegui_ws/socket.io/?EIO=4&transport=websocket HTTP/1.1",
        f"Host: 127.0.0.1:{app.port}",
        f"Origin: {origin}",
        "Connection: Upgrade",
        "Upgrade: websocket",
        "Sec-WebSocket-Version: 13",
        "Sec-WebSocket-Key: AAAAAAAAAAAAAAAAAAAAAA==",
    ]
    with socket.create_connection(("127.0.0.1", app.port), 30) as connection, connection.makefile("rb") as reply:
        connection.sendall("\r\n".join([*lines, "", ""]).encode())
        return int(reply.readline().split()[1])


@pytest.mark.slow
def test_the_running_app_is_guarded_and_hands_out_only_the_labs_output(lab, rng):
    lab.add("SB75", SHEET, wall_log(rng, 900))
    lab.settings.write_text('name = "Wall lab"')
    with RunningApp(lab) as app:
        assert fetch(app.url, Host="elsewhere.example")[0] == 403
        assert socket_status(app, "http://elsewhere.example") == 403
        assert socket_status(app, app.url.rstrip("/")) == 101
        assert b"SB75" in fetch(app.url + "processed/tables/walls.csv")[1]
        if os.name != "nt":
            (lab.processed / "link.toml").symlink_to(lab.settings)
        for name in ("..%2Flab.toml", "%2E%2E/lab.toml", "link.toml", ".store/state.json", "a%00b", "tables"):
            assert fetch(f"{app.url}processed/{name}")[0] == 404, name
        second = kabelab("app", lab.root, "--port", app.port, "--no-browser", expect=2)
        assert f"port {app.port}" in second.stderr
