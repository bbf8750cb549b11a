import pytest

from grader import AuthorError, Mistake, check
from grader.follow_through import mark_problem
from grader.lookalikes import Lookalikes
from grader.rules import FollowThrough, Rule


def rule(name, correct, kind="number", **extra):
    return Rule(id=name, name=name, kind=kind, correct=correct, options={}, points=1, **extra)


def second_order(zeta="0.5", overshoot="16.303", credit=1.0):
    formula = "100*exp(-pi*{zeta}/sqrt(1-{zeta}^2))"
    step = FollowThrough(formula=formula, when="0 < {zeta} < 1", credit=credit)
    return [rule("zeta", zeta), rule("os", overshoot, follow=(step,))]


def scores(rules, **answers):
    return [verdict.score for verdict in mark_problem(rules, answers)]


def test_one_slip_costs_its_own_marks_only():
    assert scores(second_order(), zeta="0.6", os="9.48") == [0, 1]
    assert scores(second_order(credit=0.5), zeta="0.6", os="9.48") == [0, 0.5]
    assert scores(second_order(), zeta="0.6", os="12") == [0, 0]


@pytest.mark.parametrize("zeta", ["", "oops", "0.6", "7"])
def test_an_earlier_answer_never_blocks_a_right_one(zeta):
    assert scores(second_order(), zeta=zeta, os="16.3")[1] == 1


@pytest.mark.parametrize(
    ("zeta", "overshoot"), [("0", "100"), ("1", "0"), ("2", "0"), ("inf", "0")]
)
def test_a_trivial_or_impossible_step_earns_nothing(zeta, overshoot):
    assert scores(second_order(), zeta=zeta, os=overshoot) == [0, 0]


def test_rounding_within_tolerance_is_no_slip_even_without_follow_through():
    assert scores(second_order(credit=0), zeta="0.505", os="15.9") == [1, 1]
    assert scores(second_order(credit=0), zeta="0.5", os="15.9") == [1, 0]


def test_a_range_follows_from_the_students_own_polynomial():
    step = FollowThrough(formula="positive({p.s2}, {p.s0}, {p.s2}*{p.s1} - {p.s0})")
    rules = [
        rule("p", "s^3+18s^2+77s+K", "polynomial"),
        rule("r", "(0, 1386)", "range", follow=(step,)),
    ]
    assert scores(rules, p="2s^3+36s^2+140s+2K", r="0<K<1260") == [0, 1]


def test_each_routh_row_is_checked_against_the_two_above_it():
    right = "1, 3, 10; 2, 4; 1, 10; -16; 10"
    slipped = "1 3 10; 2 4; 4 10; 1; 10"  # the 4 would give -1
    assert check("1 3 10; 2 4; 4 10; -1; 10", right, "routh-table").rows == (1, 1, 0, 1, 1)
    assert check("1 3 10; 2 4; 10 10; 2; 10", right, "routh-table").rows == (1, 1, 0, 1, 1)
    assert check("1 3 10; 2 4; 10 10; 2; 10", right, "routh-table", row_credit=0.5).score == 0.7
    assert check(slipped, right, "routh-table").rows == (1, 1, 0, 0, 1)


def test_known_mistakes_and_other_right_values():
    slip = Mistake("1/20", "That is 1/Kp.", 0.25)
    verdict = check("0.05", "1/21", mistakes=[slip])
    assert (verdict.status, verdict.score, verdict.message) == ("partial", 0.25, "That is 1/Kp.")
    assert check("1.33", "1.4", also=["4/3"]).reason == "alternative"


@pytest.mark.parametrize(
    ("answer", "score"),
    [
        ("2<K<8", 1),
        ("2<=K<8", 0.75),
        ("2<K<9", 0.5),
        ("K<8", 0.5),
        ("K>8", 0),
        ("2<K<3 or 7<K<8", 0),
    ],
)
def test_partial_credit_for_a_range(answer, score):
    assert check(answer, "(2, 8)", "range").score == score


def test_an_end_that_the_statement_gives_earns_nothing():
    assert check("0<K<5", "(0, 8)", "range", within="(0, inf)").score == 0


def test_extra_guesses_never_raise_a_score():
    assert check("-1, -7", "-1, -2", "roots").score == 0.5
    assert check("-1, -7, -2", "-1, -2", "roots").score == 0.5
    assert check("-1, -7, -2, -3", "-1, -2", "roots").score == 0


def test_a_design_names_the_requirement_that_fails():
    verdict = check("K=9, a=1", "K<5 and a>0", "design", requirements=["stability", "the zero"])
    assert verdict.message == "Not met: stability."


def test_a_copied_problem_is_found_but_an_honest_slip_is_not():
    papers = {
        "A": second_order(),
        "B": second_order("0.6", "9.478"),
        "C": second_order("0.5", "30"),
    }

    def match(**answers):
        return Lookalikes(papers).find(
            "A", papers["A"], answers, mark_problem(papers["A"], answers)
        )

    assert match(zeta="0.6", os="9.48") == "B"
    assert match(zeta="0.5", os="30") is None
    assert match(zeta="0.6") is None
    papers["A"] = second_order("0.58", "10.68")
    assert match(zeta="0.6", os="9.48") is None  # their own value, rounded and carried on


@pytest.mark.parametrize(
    "call",
    [
        lambda: check("1", "1", "numbr"),
        lambda: check("1", "1+"),
        lambda: check("1", "1", tolerence="1%"),
        lambda: check("1", "1", tolerance="lots"),
        lambda: check("a", "a", "choice"),
        lambda: check("K>1", "(1, 2)", "range", within="oops"),
    ],
)
def test_an_authors_fault_is_never_the_students(call):
    with pytest.raises(AuthorError):
        call()


def test_nothing_follows_from_a_stand_in_answer():
    rules = [rule("a", "7"), rule("b", "49", follow=(FollowThrough(formula="{a}^2"),))]
    assert scores(rules, a="1", b="1") == [0, 0]
    assert scores(rules, a="2", b="4") == [0, 1]


def test_a_tables_known_mistake_is_named_only_when_every_row_shows_it():
    right = "1, 3, 10; 2, 4; 1, 10; -16; 10"
    slip = [{"value": "1, 3, 10; 2, 4; -1, -10; 16; 10", "message": "The third row's sign."}]
    other = check("1 3 10; 2 4; 1 10; 16; 10", right, "routh-table", mistakes=slip)
    assert other.reason != "mistake"
    assert check(slip[0]["value"], right, "routh-table", mistakes=slip).reason == "mistake"


@pytest.mark.parametrize(
    ("answer", "is_told"), [("-3+7j", True), ("-3+9j", True), ("-3±9j", False), ("-3", False)]
)
def test_half_of_a_conjugate_pair_is_pointed_out(answer, is_told):
    assert ("conjugate pairs" in check(answer, "-3+7j, -3-7j", "roots").message) == is_told
