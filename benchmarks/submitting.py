"""The rate of submitting an answer over HTTP, beside a bare route that commits one row."""

import contextlib
import os
import subprocess
import sys
import time
from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from statistics import median

from sqlalchemy import func, select

from benchmarks.classroom import DATABASES, Connection, Seat, midterm, running
from problemgen.service.store.tables import Attempt, Learner
from tests.live.server import free_port, wait_for

Request = tuple[str, dict[str, str]]
_STUDENTS, _CLIENTS, _ROUNDS = 300, 8, 7


@contextlib.contextmanager
def _bare_server(database: str) -> Iterator[int]:
    port = free_port()
    options = f"--factory --port={port} --no-access-log --log-level=warning".split()
    command = [sys.executable, "-m", "uvicorn", "benchmarks.bare:app", *options]
    with subprocess.Popen(command, env=os.environ | {"PROBLEMGEN_DATABASE": database}) as process:
        try:
            wait_for(lambda: Connection(port).request("/"), "the bare server did not start")
            yield port
        finally:
            process.terminate()


def _rate(port: int, requests: Sequence[Request]) -> float:
    def send(share: Sequence[Request]) -> set[int]:
        connection = Connection(port)
        return {connection.request(path, form) for path, form in share}

    start = time.perf_counter()
    with ThreadPoolExecutor(_CLIENTS) as clients:
        statuses = set().union(*clients.map(send, [requests[n::_CLIENTS] for n in range(_CLIENTS)]))
    if statuses != {303}:
        raise SystemExit(f"unexpected replies: {statuses}")
    return len(requests) / (time.perf_counter() - start)


def _answer(seat: Seat, turn: int) -> Request:
    """A number that this student has not sent before. Every second one is right."""
    numbers = [
        (place, part)
        for place, problem in enumerate(seat.variant.problems, 1)
        for part in problem.parts
        if part.kind == "number"
    ]
    place, part = numbers[turn // 2 % len(numbers)]
    return f"{seat.link}/{place}", {part.id: part.correct if turn % 2 else f"{turn + 1}.37"}


def measure(database: str) -> None:
    with running(database, workers=1) as (server, _), _bare_server(server.database) as bare_port:
        _, seats = midterm(server, _STUDENTS, attempts=0)
        ours, bare = [], []
        for turn in range(_ROUNDS + 1):
            ours.append(_rate(server.port, [_answer(seat, turn) for seat in seats]))
            bare.append(_rate(bare_port, [("/bare", {"answer": f"{turn}.37"})] * _STUDENTS))
        with server.db.reading() as session:
            rows = {session.scalar(select(func.count()).select_from(t)) for t in (Attempt, Learner)}
        if rows != {_STUDENTS * (_ROUNDS + 1)}:
            raise SystemExit(f"{database}: {rows} rows were stored")
    mine, other = median(ours[1:]), median(bare[1:])  # the first round warms both up
    print(f"| {database} | {mine:.0f}/s | {other:.0f}/s | {mine / other:.2f} | 0.33 |", flush=True)


if __name__ == "__main__":
    print("| Database | Submissions | Bare route | Ratio | Target |\n" + "| --- " * 5 + "|")
    for name in DATABASES:
        measure(name)
