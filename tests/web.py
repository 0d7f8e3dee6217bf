"""A web server of the tests' own, on loopback, and forecasts in the shapes of the two services."""

import json
import time
from contextlib import suppress
from dataclasses import dataclass, field
from datetime import timedelta
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from threading import Thread


@dataclass
class Answer:
    body: bytes = b""
    code: int = 200
    headers: dict = field(default_factory=dict)
    drip_s: float = 0  # between bytes


class Web:
    """GET gets `answer`. POST gets `post_code`, and is kept in `posted` if that is a success."""

    def __init__(self):
        self.answer = Answer()
        self.requests = []
        self.post_code = 200
        self.posted = []
        self.refused = 0
        web = self

        class Handler(BaseHTTPRequestHandler):
            def do_GET(self):
                answer = web.answer
                web.requests.append((self.path, self.headers))
                self.send_response(answer.code)
                for pair in answer.headers.items():
                    self.send_header(*pair)
                self.end_headers()
                with suppress(ConnectionError):
                    for piece in [b" "] * 100 if answer.drip_s else [answer.body]:
                        self.wfile.write(piece)
                        time.sleep(answer.drip_s)

            def do_POST(self):
                body = json.loads(self.rfile.read(int(self.headers["Content-Length"])))
                code = web.post_code
                if code == 200:
                    web.posted.append(body)
                web.refused += code != 200
                self.send_response(code)
                self.end_headers()

            def log_message(self, *_):
                pass

        self._server = ThreadingHTTPServer(("127.0.0.1", 0), Handler)
        self.url = f"http://127.0.0.1:{self._server.server_port}"

    def __enter__(self):
        Thread(target=self._server.serve_forever, args=[0.02], daemon=True).start()
        return self

    def __exit__(self, *_):
        self._server.shutdown()
        self._server.server_close()

    @property
    def alerts(self):
        return [(body["name"], body["status"]) for body in self.posted]


def smhi(start, *periods):
    """Each period is its hours, gust, precipitation and frozen part."""
    series = []
    at = start
    for hours, gust, fallen, frozen in periods:
        data = {"wind_speed": 5, "wind_speed_of_gust": gust, "air_temperature": -1}
        data |= {"precipitation_amount_mean": fallen, "precipitation_frozen_part": frozen}
        end = at + timedelta(hours=hours)
        series.append(
            {"time": end.isoformat(), "intervalParametersStartTime": at.isoformat(), "data": data}
        )
        at = end
    return json.dumps({"createdTime": start.isoformat(), "timeSeries": series}).encode()


def met(start, *entries):
    """Each entry is its hour, wind, symbol, and the precipitation of the next 1 and 6 hours."""
    series = []
    for hour, wind, symbol, *fallen in entries:
        data = {"instant": {"details": {"wind_speed": wind, "air_temperature": -2}}}
        for span, amount in zip((1, 6), fallen, strict=True):
            if amount is not None:
                ahead = {
                    "summary": {"symbol_code": symbol},
                    "details": {"precipitation_amount": amount},
                }
                data[f"next_{span}_hours"] = ahead
        series.append({"time": (start + timedelta(hours=hour)).isoformat(), "data": data})
    return json.dumps(
        {"properties": {"meta": {"updated_at": start.isoformat()}, "timeseries": series}}
    ).encode()
