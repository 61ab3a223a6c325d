"""A file server on the loopback, which can misbehave, and archives for it to serve."""

import hashlib
import io
import re
import tarfile
import threading
import zipfile
from contextlib import contextmanager, suppress
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer


def tar_of(files):
    """A value that is no text is a member as it stands."""
    with tarfile.open(fileobj=(buffer := io.BytesIO()), mode="w:gz") as tar:
        for name, content in files.items():
            member = content if isinstance(content, tarfile.TarInfo) else tarfile.TarInfo(name)
            data = content.encode() if isinstance(content, str) else b""
            member.size = len(data)
            tar.addfile(member, io.BytesIO(data))
    return buffer.getvalue()


def zip_of(files):
    with zipfile.ZipFile(buffer := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as zipped:
        for name, content in files.items():
            zipped.writestr(name, content)
    return buffer.getvalue()


class Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        server = self.server
        if server.busy:
            server.busy -= 1
            self.send_response(503)
            self.send_header("Retry-After", "0")
            return self.end_headers()
        if (whole := server.files.get(self.path[1:])) is None:
            return self.send_error(404)
        etag, wanted = f'"{hashlib.md5(whole).hexdigest()}"', re.fullmatch(r"bytes=(\d+)-", self.headers["Range"] or "")
        start = int(wanted[1]) if wanted and server.ranges and self.headers["If-Range"] in (None, etag) else 0
        server.starts.append(start)
        if start >= len(whole):
            return self.send_error(416)
        self.send_response(206 if start else 200)
        self.send_header("ETag", etag)
        self.send_header("Content-Length", str(len(whole) - start))
        if start:
            self.send_header("Content-Range", f"bytes {start}-{len(whole) - 1}/{len(whole)}")
        self.end_headers()
        with suppress(OSError):
            self.wfile.write(whole[start : server.cuts.pop(0) if server.cuts else None])
            server.released.wait()

    def log_message(self, *_):
        pass


@contextmanager
def serving():
    """Each of `cuts` ends one answer at that byte. While `released` is clear, an answer then hangs."""
    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        server.files, server.cuts, server.starts, server.ranges, server.released = {}, [], [], True, threading.Event()
        server.busy = 0  # how many answers are 503
        server.url = f"http://127.0.0.1:{server.server_port}"
        server.released.set()
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        yield server
        server.released.set()
        server.shutdown()
