"""Students submit while the server is killed, the database crashes and the LMS goes away.

Fails unless every acknowledged answer is stored once and every last score reaches the gradebook.
"""

import json
import random
import threading
import time
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from itertools import count
from math import isclose
from urllib.parse import urlsplit

from sqlalchemy import select

from benchmarks.classroom import Connection, running
from problemgen.service.store import exams
from problemgen.service.store.tables import Attempt, Paper
from tests.live.cluster import Cluster
from tests.live.server import ACCOUNT, Server, wait_for
from tests.lti.fake.dialects import Canvas, Moodle
from tests.lti.fake.platform import Lms
from tests.lti.tool import connect

_STUDENTS, _KILLS = 100, 20
_BANK = "problems: [{family: gain-range, level: easy, numbers: {a: 7, b: 11, gain: 1}}]"
_PART, _RIGHT = "1c", "1386"


class Student:
    def __init__(self, user: str, link: str, port: int) -> None:
        self.user, self._path, self._connection = user, f"{link}/1", Connection(port)
        self.acknowledged: list[str] = []
        self.statuses: Counter[int] = Counter()

    def work(self, is_over: threading.Event) -> None:
        """Right and wrong answers by turns, each sent until it is acknowledged."""
        chance = random.Random(self.user)
        for turn in count():
            answer = _RIGHT if chance.random() < 0.5 else str(turn + 2)
            form = {_PART: answer, "request_key": str(turn)}
            while (status := self._connection.request(self._path, form)) != 303:
                self.statuses[status] += 1
                if status not in (0, 503):
                    return
                time.sleep(chance.uniform(0.2, 1))
            self.acknowledged.append(answer)
            if is_over.wait(chance.uniform(0.5, 2)):
                return


def _break_things(server: Server, cluster: Cluster | None, lms: Lms) -> None:
    chance = random.Random(1)
    for kill in range(1, _KILLS + 1):
        time.sleep(chance.uniform(1, 4))
        if kill == 5:
            lms.stop()
        if kill == 15:
            lms.start()
        if cluster and kill % 5 == 3:
            cluster.crash()
            time.sleep(2)
            cluster.start()
            wait_for(lambda: server.http.get("/healthz").is_success, "it did not reconnect")
            time.sleep(2)
        server.close()
        server.start()


def _check_answers(server: Server, students: list[Student]) -> None:
    server.db.engine.dispose()  # its connections died with the database
    with server.db.reading() as session:
        rows = session.execute(select(Paper.lms_user, Attempt.answers).join(Attempt))
        stored = Counter((user.partition(":")[2], json.loads(text)[_PART]) for user, text in rows)
    if stored != Counter((each.user, text) for each in students for text in each.acknowledged):
        raise SystemExit("an acknowledged answer was lost or stored twice")


def survive(database: str, lms: Lms) -> None:
    with running(database, workers=2) as (server, cluster), lms:
        path = server.new_exam(bank=_BANK, variants=_STUDENTS, attempts=0)
        exam_id = path.rpartition("/")[2]
        connect(lms, server.url, server.db)
        activity = lms.deep_link(f"exam:{exam_id}", account=ACCOUNT)
        worth = next(
            p.points for p in exams.key_of(server.db, exam_id).variants[0].parts if p.id == _PART
        )
        students = [
            Student(user, urlsplit(str(lms.paper_url(user, activity))).path, server.port)
            for user in (f"student-{number}" for number in range(_STUDENTS))
        ]
        is_over = threading.Event()
        with ThreadPoolExecutor(_STUDENTS) as room:
            working = [room.submit(student.work, is_over) for student in students]
            try:
                _break_things(server, cluster, lms)
            finally:
                is_over.set()
        for each in working:
            each.result()
        refused = sum((student.statuses for student in students), Counter[int]())
        if refused.keys() - {0, 503}:
            raise SystemExit(f"{database}: replies other than 503: {refused}")
        _check_answers(server, students)
        due = {each.user: worth * (each.acknowledged[-1] == _RIGHT) for each in students}
        start = time.monotonic()
        wait_for(
            lambda: all(isclose(activity.grades.get(user, -1), due[user]) for user in due),
            "some grades never arrived",
            seconds=600,
        )
    answers = sum(len(student.acknowledged) for student in students)
    print(
        f"| {database} | {lms.name} | {answers} | {refused.total()} | "
        f"{time.monotonic() - start:.0f} s |",
        flush=True,
    )


if __name__ == "__main__":
    print("| Database | LMS played | Answers, each stored once | Retries | Last grade after |")
    print("| --- " * 5 + "|")
    survive("SQLite", Moodle())
    survive("PostgreSQL", Canvas())
