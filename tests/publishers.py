"""Made-up files in the publishers' layouts, and a server on loopback that hands them out."""

import io
import threading
import zipfile
from contextlib import contextmanager, suppress
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from itertools import product

import numpy as np
import pandas as pd

COUNTRIES = ["AUS", "DEU", "FRA", "GBR", "USA"]
YEARS = range(1981, 2021)


def pwt_frame(countries=COUNTRIES, years=YEARS):
    frame = pd.DataFrame(product(countries, years), columns=["countrycode", "year"])
    rng = np.random.default_rng(0)

    def walk(start, growth, spread):
        steps = rng.normal(growth, spread, (len(countries), len(years)))
        return start * np.exp(steps.cumsum(axis=1)).ravel()

    return frame.assign(
        rtfpna=walk(1, 0.005, 0.01),
        rgdpna=walk(1e6, 0.02, 0.02),
        hc=walk(2.8, 0.004, 0.002),
        csh_i=walk(0.25, 0, 0.03),
        xr=0.5,
    )


def stata(frame):
    stream = io.BytesIO()
    frame.to_stata(stream, write_index=False, version=118, time_stamp=pd.Timestamp("2020-01-01"))
    return stream.getvalue()


def rd_frame(countries=COUNTRIES, years=YEARS):
    """As the OECD's SDMX service sends it, each code column followed by its label."""
    frame = pd.DataFrame(product(countries, years), columns=["REF_AREA", "TIME_PERIOD"])
    values = 2 * np.exp(np.random.default_rng(1).normal(0, 0.05, len(frame)))
    return frame.assign(
        MEASURE="G",
        Measure="Gross Domestic Expenditure on R&D (GERD)",
        UNIT_MEASURE="PT_B1GQ",
        OBS_VALUE=values.round(6),
        OBS_STATUS="",
        UNIT_MULT=0,
    )


def fdi_frame():
    rows = [
        (a, b, year) for a, b, year in product(COUNTRIES, COUNTRIES, range(1990, 2021)) if a != b
    ]
    frame = pd.DataFrame(rows, columns=["REF_AREA", "COUNTERPART_AREA", "TIME_PERIOD"])
    values = np.random.default_rng(2).normal(100, 200, len(frame)).round(2)
    return frame.assign(MEASURE_PRINCIPLE="DO", OBS_VALUE=values, UNIT_MULT=6)


def gravity_frame(countries=COUNTRIES):
    frame = pd.DataFrame(product(YEARS, countries, countries), columns=["year", "iso3_o", "iso3_d"])
    return frame.assign(
        country_exists_o=1,
        country_exists_d=1,
        tradeflow_comtrade_o=np.nan,
        tradeflow_comtrade_d=np.nan,
        tradeflow_baci=np.nan,
        tradeflow_imf_o=np.nan,
        tradeflow_imf_d=np.random.default_rng(3).lognormal(14, 1, len(frame)).round(),
    )


def csv(frame):
    return frame.to_csv(index=False).encode()


def zipped(members):
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w") as archive:
        for name, content in members.items():
            archive.writestr(zipfile.ZipInfo(name), content, zipfile.ZIP_DEFLATED)
    return stream.getvalue()


def gravity_zip(frame):
    return zipped({"Countries_V202211.csv": b"iso3\nAUS\n", "Gravity_V202211.csv": csv(frame)})


def answer(status=200, body=b"", **headers):
    def respond(request):
        request.send_response(status)
        for name, value in ({"Content_Length": len(body)} | headers).items():
            request.send_header(name.replace("_", "-"), str(value))
        request.end_headers()
        request.wfile.write(body)

    return respond


class Publisher(ThreadingHTTPServer):
    """Each path has a list of answers. They are given in turn, and the last one repeats."""

    def __init__(self):
        super().__init__(("127.0.0.1", 0), _Handler)
        self.answers, self.requests, self.closing = {}, [], threading.Event()

    def serve(self, path, *answers):
        """Bytes stand for a plain 200. Returns the address."""
        self.answers[path] = [answer(body=a) if isinstance(a, bytes) else a for a in answers]
        return f"http://127.0.0.1:{self.server_port}{path}"


class _Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        self.server.requests.append(self.path)
        answers = self.server.answers.get(self.path, [answer(404)])
        with suppress(ConnectionError):
            (answers.pop(0) if len(answers) > 1 else answers[0])(self)

    do_CONNECT = do_GET  # as a proxy

    def log_message(self, *arguments):
        pass


@contextmanager
def publishing(tls=None):
    with Publisher() as server:
        if tls:
            server.socket = tls.wrap_socket(server.socket, server_side=True)
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        try:
            yield server
        finally:
            server.closing.set()
            server.shutdown()
