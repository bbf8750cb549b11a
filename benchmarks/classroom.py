"""A running service with an exam on it, and students who speak HTTP to it."""

import contextlib
import http.client
import tempfile
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from urllib.parse import urlencode, urlsplit

from problemgen.exam.key import Variant
from problemgen.service.store import exams, jobs
from tests.live.cluster import Cluster, new_database
from tests.live.server import Server, wait_for

DATABASES = ("SQLite", "PostgreSQL")


class Connection:
    """Kept alive, and light enough that the client does not become what is measured."""

    def __init__(self, port: int) -> None:
        self._http = http.client.HTTPConnection("127.0.0.1", port, timeout=120)

    def request(self, path: str, form: dict[str, str] | None = None) -> int:
        """The status of a GET, or of a POST if there is a form; 0 if no reply came."""
        try:
            if form is None:
                self._http.request("GET", path)
            else:
                kind = {"Content-Type": "application/x-www-form-urlencoded"}
                self._http.request("POST", path, urlencode(form).encode(), kind)
            reply = self._http.getresponse()
            reply.read()
        except (OSError, http.client.HTTPException):
            self._http.close()
            return 0
        return reply.status


@dataclass(frozen=True)
class Seat:
    link: str
    variant: Variant


@contextlib.contextmanager
def running(database: str, workers: int) -> Iterator[tuple[Server, Cluster | None]]:
    with contextlib.ExitStack() as stack:
        folder = Path(stack.enter_context(tempfile.TemporaryDirectory()))
        cluster = stack.enter_context(Cluster()) if database == "PostgreSQL" else None
        url = new_database(cluster.url) if cluster else f"sqlite:///{folder / 'service.db'}"
        server = Server(url, folder, workers)
        stack.callback(server.close)
        server.start()
        yield server, cluster
        if "Traceback" in (log := (folder / "log").read_text()):
            raise SystemExit(f"The service logged a fault:\n{log[log.index('Traceback') :][:8000]}")


def midterm(server: Server, students: int, **settings: object) -> tuple[str, list[Seat]]:
    """The exam's id and its seats, once its PDFs are made and the service is idle."""
    path = server.new_exam(bank="midterm", variants=students, seed="benchmarks", **settings)
    exam_id, db = path.rpartition("/")[2], server.db
    wait_for(lambda: not jobs.jobs_of(db, exam_id), "the PDFs were not made", seconds=1800)
    links, after = {}, -1
    while after is not None:
        page = server.api("GET", f"{path}/grades", params={"after": after, "limit": 500})
        links |= {paper["variant"]: urlsplit(paper["link"]).path for paper in page["grades"]}
        after = page["next"]
    variants = exams.key_of(db, exam_id).variants
    return exam_id, [Seat(links[variant.id], variant) for variant in variants]
