import signal
import socket
import subprocess
import sys
import time

import httpx
from alembic.autogenerate import compare_metadata
from alembic.migration import MigrationContext

from problemgen.service.store.tables import Table
from tests.service.client import BANK, PASSWORD, value_of


def _until(is_ready):
    deadline = time.monotonic() + 60
    while time.monotonic() < deadline:
        try:
            if is_ready():
                return
        except httpx.ConnectError:
            pass
        time.sleep(0.1)
    raise TimeoutError


def test_serve_needs_no_set_up(tmp_path):
    with socket.create_server(("127.0.0.1", 0)) as spare:
        port = spare.getsockname()[1]
    url = f"http://127.0.0.1:{port}"
    command = [sys.executable, "-m", "problemgen", "serve", f"--port={port}", f"--data={tmp_path}"]
    server = subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True)
    try:
        assert server.stdout.readline() == f"problemgen is at {url}\n"
        link = server.stdout.readline().split()[-1]
        with httpx.Client(base_url=url, follow_redirects=True, trust_env=False) as web:
            _until(lambda: web.get("/healthz").json() == {"ok": True})
            form = {"name": "A", "email": "a@example.edu", "password": PASSWORD}
            page = web.post(link, data=form | {"csrf": value_of("csrf", web.get(link))})
            assert web.get(link).status_code == 404
            form = {"csrf": value_of("csrf", page), "variants": "1"}
            exam = web.post("/exams", data=form, files={"bank": ("b.yaml", BANK)}).url.path
            _until(lambda: web.get(f"{exam}/files/exams.pdf").content.startswith(b"%PDF"))
    finally:
        server.send_signal(signal.SIGINT)
        _, errors = server.communicate(timeout=30)
    assert errors == ""


def test_the_migrations_make_the_tables_that_the_code_declares(app):
    db = app.state.service.db
    db.migrate()
    with db.engine.connect() as connection:
        assert compare_metadata(MigrationContext.configure(connection), Table.metadata) == []
