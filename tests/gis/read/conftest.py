"""The tests' own web server, on this computer."""

import subprocess
import sys
from types import SimpleNamespace

import pytest

from tests.builders import box, layer, write_raster

PONDS = layer([box(0, 0, 200, 200)], code=["01"])
# In a process of its own, since GDAL may hold the interpreter's lock while it waits for a reply.
SERVER = """
import http.server, pathlib, re

class Handler(http.server.SimpleHTTPRequestHandler):
    def log_message(self, *words):
        with open("requests.log", "a") as log:
            print(self.path, file=log)

    def do_GET(self):
        if "broken.tif." in self.path:
            return self.send_error(503)
        span = re.match(r"bytes=(\\d+)-(\\d+)", self.headers.get("Range", ""))
        if not (span and self.path.endswith("?ranges")):
            return super().do_GET()
        whole = pathlib.Path(self.translate_path(self.path)).read_bytes()
        first, last = int(span[1]), min(int(span[2]), len(whole) - 1)
        self.send_response(206)
        self.send_header("Content-Range", f"bytes {first}-{last}/{len(whole)}")
        self.send_header("Content-Length", last - first + 1)
        self.end_headers()
        self.wfile.write(whole[first : last + 1])

server = http.server.ThreadingHTTPServer(("127.0.0.1", 0), Handler)
print(server.server_port, flush=True)
server.serve_forever()
"""


@pytest.fixture(scope="module")
def running_server(tmp_path_factory):
    folder = tmp_path_factory.mktemp("served")
    PONDS.to_file(folder / "ponds.shp")
    PONDS.to_file(folder / "ponds.geojson")
    write_raster(folder / "people.tif", [[1, 2], [3, 4]])
    command = [sys.executable, "-c", SERVER]
    with subprocess.Popen(command, cwd=folder, stdout=subprocess.PIPE, text=True) as process:
        url = f"http://127.0.0.1:{int(process.stdout.readline())}"
        yield SimpleNamespace(url=url, folder=folder, log=folder / "requests.log")
        process.terminate()


@pytest.fixture
def server(running_server, monkeypatch):
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    running_server.log.write_text("")
    return running_server
