from concurrent.futures import ThreadPoolExecutor

BANK = "problems: [{family: gain-range, level: easy, numbers: {a: 7, b: 11, gain: 1}}]"


def one_paper(server, **settings):
    exam = server.new_exam(bank=BANK, variants=1, **settings)
    return exam, server.api("GET", f"{exam}/grades")["grades"][0]["link"]


def stored(server, exam):
    (paper,) = server.api("GET", f"{exam}/grades")["grades"]
    return {part["id"]: part for part in paper["parts"]}


def test_submissions_at_once_cannot_beat_the_attempt_limit(server):
    exam, _ = one_paper(server, attempts=1)
    variant = server.api("GET", f"{exam}/grades")["grades"][0]["variant"]

    def submit(answer):
        body = {"variant": variant, "answers": {"1c": answer}}
        return server.api("POST", f"{exam}/submissions", json=body)["outcomes"][0]["taken"]

    answers = [f"{tens}0" for tens in range(2, 10)]
    with ThreadPoolExecutor(8) as students:
        taken = list(students.map(submit, answers))
    assert sorted(taken) == ["marked"] + ["no-attempts-left"] * 7
    assert stored(server, exam)["1c"]["answer"] == answers[taken.index("marked")]


def test_an_acknowledged_answer_survives_a_kill(server):
    exam, link = one_paper(server)
    assert server.http.post(f"{link}/1", data={"1c": "1386"}).is_redirect
    server.close()
    server.start()
    assert stored(server, exam)["1c"]["status"] == "correct"
