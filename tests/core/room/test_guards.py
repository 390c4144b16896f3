"""What must hold at a room's edge: who can reach it, its headers, its limits, and requests that make no sense."""

import json
import logging
import random
import socket
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from types import SimpleNamespace

import psutil
import pytest
from websockets.exceptions import ConnectionClosed, InvalidStatus

from core import Market, MarketError
from core.room import limits, room, updates
from core.room.addresses import checked_url, lan_addresses
from tests.core.room.conftest import COIN, LENGTH, RAIN, STATES, Guest, close_code, raw_reply, wait_for

OUTSIDE = "https://markets.example"


def listening_on(served):
    own = psutil.Process().net_connections("tcp")
    return [each.laddr.ip for each in own if each.status == "LISTEN" and each.laddr.port == served.server.address.port]


def status_with(guest, **headers):
    return guest.client.get("/api/me", headers=guest.headers | headers).status_code


def test_it_listens_on_loopback_unless_asked(served):
    assert listening_on(served) == ["127.0.0.1"]
    assert served.server.url == served.url
    assert served.server.address.who_can_reach == "Only this computer can reach this room."


def test_on_the_local_network_the_host_is_told_that_it_is_plain_http(serve):
    served = serve(lan=True)
    ann, address = served.join("Ann"), served.server.address
    assert listening_on(served) == ["0.0.0.0"]
    assert "plain HTTP" in address.who_can_reach
    assert all(status_with(ann, Host=f"{own}:{address.port}") == 200 for own in address.lan_addresses)
    assert status_with(ann, Host="stranger.example") == 403


def test_finding_this_computers_address_opens_no_socket_and_prefers_a_real_network(monkeypatch):
    monkeypatch.setattr(socket, "socket", None)
    monkeypatch.setattr(socket, "getaddrinfo", None)
    assert "127.0.0.1" not in lan_addresses()
    given = {"lo": "127.0.0.1", "docker0": "172.17.0.1", "wlan0": "192.168.1.5", "eth0": "10.0.0.2"}
    addresses = {name: [SimpleNamespace(family=socket.AF_INET, address=own)] for name, own in given.items()}
    monkeypatch.setattr(psutil, "net_if_addrs", lambda: addresses)
    monkeypatch.setattr(psutil, "net_if_stats", lambda: {name: SimpleNamespace(isup=name != "eth0") for name in given})
    assert lan_addresses() == ("192.168.1.5", "172.17.0.1")


def test_host_and_origin_are_checked_on_sockets_too(served):
    ann, port = served.join("Ann"), served.server.address.port
    assert status_with(ann, Origin=served.url) == status_with(ann, Host=f"localhost:{port}") == 200
    for host in (
        "stranger.example",
        f"127.0.0.1.stranger.example:{port}",
        "localhost@stranger.example",
        "192.0.2.1",
        "",
    ):
        assert status_with(ann, Host=host) == served.client.get("/", headers={"Host": host}).status_code == 403
    for origin in ("http://stranger.example", "null", f"http://127.0.0.1:{port + 1}", f"{served.url}.stranger.example"):
        assert status_with(ann, Origin=origin) == served.knock("Eve", headers={"Origin": origin}).status_code == 403
        with pytest.raises(InvalidStatus, match="403"):
            ann.socket(origin=origin)
    handshake = (
        "GET /api/updates HTTP/1.1\r\nHost: {}\r\nConnection: Upgrade\r\nUpgrade: websocket\r\n"
        "Sec-WebSocket-Version: 13\r\nSec-WebSocket-Key: AAAAAAAAAAAAAAAAAAAAAA==\r\n{}\r\n"
    ).format
    bearer = f"Authorization: Bearer {ann.token}\r\n"
    tries = [("localhost", bearer), ("stranger.example", bearer), ("localhost", "")]
    assert [raw_reply(served, handshake(*each).encode()) for each in tries] == [101, 403, 403]


def test_an_outside_address_is_answered_to_and_makes_the_cookie_secure(serve):
    served = serve(url="HTTPS://Markets.Example:443/")
    assert listening_on(served) == ["127.0.0.1"]
    assert served.server.join_url == f"{OUTSIDE}/#code={served.room.roster.code}"
    assert served.room.invite(["Cy"])["Cy"].startswith(f"{OUTSIDE}/#seat=")
    joined = served.knock("Ann", headers={"Host": "markets.example", "Origin": OUTSIDE})
    assert "; Secure" in joined.headers["set-cookie"]
    assert (
        served.knock("Bob", headers={"Host": "markets.example", "Origin": "http://markets.example"}).status_code == 403
    )
    for url in (
        "markets.example",
        "ftp://a",
        "https://a/b",
        "https://u:p@a",
        "https://a:99999",
        "https://a\r\nb",
        "http://é",
    ):
        with pytest.raises(MarketError, match="outside address"):
            checked_url(url)


def test_cookies_and_headers_are_strict_and_never_hold_a_name(served):
    served.room.rename("<script>x</script>")
    joined = served.knock('<img src=x>"; Path=/x')
    cookie = joined.headers["set-cookie"].lower()
    assert "httponly" in cookie and "samesite=strict" in cookie and "secure" not in cookie.split("; ")
    guest = Guest(served.client, **joined.json())
    assert guest.get("leaderboard").json()["traders"][0]["name"] == '<img src=x>"; Path=/x'
    replies = [joined, guest.get("me"), guest.get("markets/<b>"), guest.post("session"), served.client.get("/")]
    for reply in replies:
        policy = reply.headers["content-security-policy"]
        assert "default-src 'none'" in policy and "frame-ancestors 'none'" in policy and "unsafe" not in policy
        assert reply.headers["x-content-type-options"] == "nosniff"
        assert "<" not in "".join(reply.headers.values())
        assert "access-control-allow-origin" not in reply.headers
    assert {reply.headers["content-type"] for reply in replies[:-1]} == {"application/json"}
    assert "<script>x" not in replies[-1].text


def test_tokens_stay_out_of_logs_and_files_and_the_room_file_is_private(served, caplog, capfd):
    caplog.set_level(logging.DEBUG)
    ann = served.join("Ann")
    ann.do("trade", security="Heads", shares=1)
    ann.get(f"nowhere/{ann.token}")
    with ann.socket() as socket:
        socket.recv(5)
    logged = [
        record.getMessage() for record in caplog.records if not record.name.startswith(("http", "websockets.client"))
    ]
    assert ann.token not in "".join([*logged, *capfd.readouterr()])
    assert not any(ann.token.encode() in file.read_bytes() for file in served.folder.iterdir())
    if sys.platform != "win32":
        assert served.room.path.stat().st_mode & 0o777 == 0o600
        served.room.path.chmod(0o644)
        served.restart()
        assert served.room.path.stat().st_mode & 0o777 == 0o600


def test_wrong_codes_are_slowed_while_a_class_behind_one_address_joins_at_once(served, monkeypatch):
    monkeypatch.setattr(limits, "SLOWED_JOIN_SECONDS", 0.3)
    monkeypatch.setattr(limits, "WRONG_CODES_PER_SECOND", 0)
    assert {served.knock("Eve", "WRONG").status_code for _ in range(limits.WRONG_CODE_BURST)} == {403}
    for code, status in (("WRONG", 429), (None, 200)):
        began = time.monotonic()
        assert served.knock("Eve", code, headers={"X-Forwarded-For": "192.0.2.1"}).status_code == status
        assert time.monotonic() - began >= 0.29
    with ThreadPoolExecutor(40) as pool:
        assert {reply.status_code for reply in pool.map(served.knock, map("Pupil {}".format, range(40)))} == {200}
    monkeypatch.setattr(limits, "SLOWED_JOINS_AT_ONCE", 0)
    assert served.knock("Late").status_code == 429


def test_seats_orders_and_requests_are_limited(served, monkeypatch):
    monkeypatch.setattr(room, "MAX_SEATS", 2)
    for name, value in (("ORDERS_PER_SEAT", 3), ("ORDERED_SECURITIES_PER_SEAT", 2), ("REQUEST_BURST", 8)):
        monkeypatch.setattr(limits, name, value)
    monkeypatch.setattr(limits, "REQUESTS_PER_SECOND", 0)
    ann, bob = served.join("Ann"), served.join("Bob")
    assert served.knock("Cy").status_code == 403
    statuses = [ann.ask("order", RAIN, security=own, shares=1, at=0.001).status_code for own in "12322"]
    assert statuses == [200, 200, 400, 200, 400]
    assert [ann.get("me").status_code for _ in range(4)] == [200, 200, 200, 429]
    assert ann.get("me").headers["retry-after"] == "1"
    bob.do("order", RAIN, security="3", shares=1, at=0.001)
    monkeypatch.setattr(limits, "REQUESTS_AT_ONCE", 0)
    assert bob.get("me").status_code == 429


def test_sockets_are_limited(served, monkeypatch):
    monkeypatch.setattr(limits, "SOCKETS_PER_SEAT", 2)
    monkeypatch.setattr(limits, "MAX_SOCKETS", 3)
    ann, bob = served.join("Ann"), served.join("Bob")
    with ExitStack() as stack:
        first, _, third, bobs, beyond = (stack.enter_context(guest.socket()) for guest in (ann, ann, ann, bob, bob))
        assert close_code(third) == close_code(beyond) == updates.TOO_MANY
        first.send("x" * 2000)
        assert close_code(first) == 1009
        assert "markets" in json.loads(bobs.recv(5))


def test_connections_that_dawdle_or_crowd_are_closed(serve, monkeypatch):
    monkeypatch.setattr(limits, "IDLE_SECONDS", 0.2)
    monkeypatch.setattr(limits, "BODY_SECONDS", 0.1)
    served, start = serve(), b"POST /api/join HTTP/1.1\r\nHost: localhost\r\n"
    with served.by_link(served.room.invite(["Ann"])["Ann"]).socket() as socket:
        assert raw_reply(served, b"") is raw_reply(served, start) is None
        assert raw_reply(served, start + b"Content-Length: 50\r\n\r\n{") == 408
        assert socket.ping().wait(5)
        monkeypatch.setattr(limits, "MAX_CONNECTIONS", 1)
        assert raw_reply(served, start + b"\r\n") is None


def test_a_phone_that_stops_reading_delays_nobody(served, monkeypatch):
    ann, bob = served.join("Ann"), served.join("Bob")
    stuck, send_text = [], updates.WebSocket.send_text

    async def never_for_ann(socket, text):
        """A real socket's buffers would take hours of these small messages to fill."""
        if socket.headers["authorization"] == ann.headers["Authorization"]:
            stuck.append(text)
            await updates.asyncio.Event().wait()
        await send_text(socket, text)

    monkeypatch.setattr(updates.WebSocket, "send_text", never_for_ann)
    monkeypatch.setattr(updates, "SEND_SECONDS", 1)
    with ann.socket() as asleep, bob.socket() as awake:
        for _ in range(2):
            bob.do("trade", security="Heads", shares=1)
            wait_for(awake, lambda message: message["markets"][COIN] == served.room.markets()[COIN].version)
        assert len(stuck) == 1
        with pytest.raises(ConnectionClosed):
            asleep.recv(10)


def test_malformed_and_oversized_requests_get_a_4xx(served):
    ann = served.join("Ann")
    bodies = [b"", b"{", b"[]", b"null", b"7", b"\xff\xfe", b"[" * 30_000, b'{"a":' * 5000, b'{"shares":1,"shares":2}']
    bodies += [
        b'{"shares":' + number + b"}" for number in (b"9" * 9000, b"NaN", b"1e99999999999999999999", b"-Infinity")
    ]
    for path in ("join", *(f"markets/{COIN}/{action}" for action in ("quote", "trade", "forecast", "order", "cancel"))):
        for body, status in [*((body, 400) for body in bodies), (b" " * 40_000, 413), (iter([b" " * 20_000] * 3), 413)]:
            reply = served.client.post(f"/api/{path}", content=body, headers=ann.headers)
            assert (reply.status_code, "error" in reply.json()) == (status, True), (path, body)
    start = b"POST /api/join HTTP/1.1\r\nHost: localhost\r\n"
    assert raw_reply(served, start + b"Content-Length: 99999999999\r\n\r\n") == 413
    for data in (b"\x16\x03\x01\r\n\r\n", start + b"Content-Length: -1\r\n\r\n", start + b"X: " + b"x" * 20_000):
        assert raw_reply(served, data) == 400
    get = b"GET %s HTTP/1.1\r\nHost: localhost\r\n%s\r\n\r\n"
    for header in (b"Authorization: Bearer \xff\xfe", b"Authorization: Bearer", b'Cookie: =;;"\\;\xff'):
        assert raw_reply(served, get % (b"/api/me", header)) == 401
    for path in (b"/%00", b"/static/%00", b"/static/%ff", b"//", b"*", b"/api/markets/", b"/api/updates", b"http://["):
        assert raw_reply(served, get % (path, b"X: y")) in (400, 404)
    assert served.room.markets()[COIN].version == 0


ODD_VALUES = [
    *(None, True, [], {}, [[1]], {"a": {}}, {"3": [1]}, {"3": "x"}, {"": 1}, 0, -1, 1.5, 1e308, 1e-308, 10**400),
    *("", " ", "all", "-0", "nan", "inf", "1e999999999", "1e-999999999", "1/0", "١٢", "²", "9" * 5000, "1e15", "50%"),
    *("\ud800", "\0", "(" * 1500, "!" * 1900 + "PA", "x" * 3000, "1..", '"', "<img src=x>", "'; DROP TABLE events"),
    *("normal:0,0", "normal:1e308,1e-308", "quartiles:3,2,1", "lognormal:-1,1", "atleast(99999999999,PA)"),
    *("9999-99-99", "0001-01-01", "99999999999999h", "forecast(3: 1)", "total(>=1)", "call(1e300)"),
]


def test_no_value_in_any_field_gets_a_500_or_spoils_a_file(served, monkeypatch):
    monkeypatch.setattr(limits, "REQUEST_BURST", 10**9)
    ann, generator = served.join("Ann"), random.Random(1)
    cases = [
        (market, action, sound | {key: value})
        for market, security in ((COIN, "Heads"), (RAIN, "3"), (STATES, "PA"))
        for action, sound in (
            ("quote", {"security": security, "spend": 1}),
            ("quote", {"security": security, "to_price": 0.5, "side": "buy"}),
            ("trade", {"security": security, "shares": 1, "max_cost": 5, "min_shares": 1, "request_id": None}),
            ("forecast", {"belief": {security: 0.9}, "stake": 5, "preview": False, "min_proceeds": None}),
            ("order", {"security": security, "shares": 1, "at": 0.01, "expires": "2h"}),
            ("cancel", {"order": 1, "trader": "Ann"}),
        )
        for key in sound
        for value in ODD_VALUES
    ]
    for market, action, body in generator.sample(cases, min(400 * LENGTH, len(cases))):
        reply = ann.post(f"markets/{market}/{action}", **body)
        assert reply.status_code == 200 or (400 <= reply.status_code < 500 and reply.json()["error"]), (action, body)
    assert "more than can be spent" in ann.post(f"markets/{COIN}/quote", security="Heads", spend=1e308).text
    for value in ODD_VALUES:
        for body in ({"code": value, "name": "Bob"}, {"code": served.room.roster.code, "name": value}):
            monkeypatch.setattr(limits, "SLOWED_JOIN_SECONDS", 0)
            assert served.client.post("/api/join", content=json.dumps(body)).status_code < 500
    reports = [market.report()["traders"] for market in served.room.markets().values()]
    served.restart()
    for path, report in zip(served.paths.values(), reports, strict=True):
        with Market.open(path) as market:
            assert market.report()["traders"] == report
