"""Whose answers each form holds, and which paper they answer."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Literal

from problemgen.exam import variant_ids
from problemgen.exam.key import Key, Student, Variant
from problemgen.exam.roster import Directory, identity
from problemgen.marking.layouts import Form

Keep = Literal["first", "last"]
_MONTH = (
    r"(?:jan|feb|m[aä]r|mrz|apr|ma[yi]|jun|jul|aug|sep|o[ck]t|nov|de[cz]|ene|abr|ago|dic|f[ée]v|"
    r"avr|jui|ao[uû]|d[ée]c)[^\W\d]{0,6}\.?"
)
_DATE = re.compile(
    rf"(?:\d{{1,2}}\.?[- /]?{_MONTH}(?:[- /]\d{{2,4}})?|{_MONTH}[- /]\d{{1,4}}(?:, ?\d{{4}})?"
    r"|\d{1,2}([/.-])\d{1,2}\1(?:\d{2}|\d{4})|\d{4}([/.-])\d{1,2}\2\d{1,2}|\d+月\d+日)"
    r"(?:[ T]\d+:\d+.*)?|\d+:\d\d(?::\d\d)?(?: ?[ap]m)?",
    re.IGNORECASE,
)
_SPREADSHEET_ERROR = re.compile(r"#[A-Z/0]{3,8}[?!]?|#{3,}|Err:\d+")
_STAMP = re.compile(
    r"(\d+)[-/.](\d+)[-/.](\d+)[ T,]+(\d+):(\d+)(?::(\d+))?\S*\s*([ap]m)?", re.IGNORECASE
)


@dataclass
class Submission:
    variant: Variant
    student: str
    name: str = ""
    answers: dict[str, str] = field(default_factory=dict)
    damaged: dict[str, str] = field(default_factory=dict)
    """Parts whose answer a spreadsheet has changed, each with how."""
    place: str = ""
    time: str = ""


def damage(answer: str, is_date: bool = False) -> str:
    if is_date or _DATE.fullmatch(answer):
        return "A spreadsheet has turned this answer into a date, so what was typed is lost."
    if _SPREADSHEET_ERROR.fullmatch(answer):
        return "A spreadsheet took this answer for a formula, so what was typed is lost."
    return ""


class _Matcher:
    def __init__(self, key: Key, notices: list[str]) -> None:
        self._notices = notices
        self._variants = {variant_ids.spellings(v.id)[0]: v for v in key.variants}
        self._papers = {v.student: v for v in key.variants if v.student}
        self._directory = Directory(self._papers)

    def submission(self, form: Form) -> Submission | None:
        named = next(
            filter(None, map(self._variants.get, variant_ids.spellings(form.variant))), None
        )
        student = self._student(form)
        variant = named or (self._papers[student] if student else None)
        typed = next(iter([*form.numbers, *form.logins]), form.name)
        if variant is None:
            cause = self._bad_id(form.variant) if form.variant else "it has no variant id"
            cause += (
                f", and the student {typed[:60]!r} is unknown" if typed and self._papers else ""
            )
            self._notices.append(f"{form.place}: not graded: {cause}.")
            return None
        owner = variant.student
        if student and form.variant and not named:
            self._note(
                form,
                f"{self._bad_id(form.variant)}; graded on {student.id}'s own paper, {variant.id}.",
            )
        elif student and student != owner:
            whose = f"{owner.id}'s" if owner else "a spare one"
            self._note(
                form,
                f"{student.id} answered paper {variant.id}, which is {whose}; graded on "
                "that paper.",
            )
        elif owner and not student and form.numbers:
            self._note(
                form,
                f"unknown student {typed[:60]!r} is not on the roster; graded under that id on "
                f"{owner.id}'s paper.",
            )
        else:
            student = student or owner
        ids = {part.id for part in variant.parts}
        if strays := [part for part in form.answers if part not in ids]:
            self._note(
                form, f"paper {variant.id} has no part {', '.join(strays)}; that was not graded."
            )
        damaged = {
            p: how for p, text in form.answers.items() if (how := damage(text, p in form.dates))
        }
        who, name = (student.id, student.name) if student else (typed, form.name)
        return Submission(variant, who, name, form.answers, damaged, form.place, form.time)

    def _note(self, form: Form, message: str) -> None:
        self._notices.append(f"{form.place}: {message}")

    def _student(self, form: Form) -> Student | None:
        ids = [*form.numbers, *form.logins]
        found = list(dict.fromkeys(filter(None, map(self._directory.find, ids))))
        if len(found) > 1:
            self._note(form, f"names both {found[0].id} and {found[1].id}; taken as {found[0].id}.")
        if found:
            return found[0]
        student = self._directory.find(form.name) if form.name else None
        if student and form.numbers:
            self._note(
                form, f"the id {form.numbers[0][:60]!r} is unknown; taken as {student.id}, by name."
            )
        return student

    def _bad_id(self, typed: str) -> str:
        if variant_ids.is_well_formed(variant_ids.spellings(typed)[1]):
            return (
                f"the unknown variant id {typed[:40]!r} is not in this key, and may be from "
                "another exam"
            )
        return f"the unknown variant id {typed[:40]!r} fails its check, so it is mistyped"


def submissions_of(
    key: Key, forms: Sequence[Form], keep: Keep, notices: list[str]
) -> list[Submission]:
    """One for each student, in the order of the key's papers."""
    matcher = _Matcher(key, notices)
    roster = {variant.student.id for variant in key.variants if variant.student}
    groups: dict[tuple[str, str], list[Submission]] = {}
    for found in filter(None, map(matcher.submission, forms)):
        who = found.student if found.student in roster else identity(found.student)
        groups.setdefault((who, "" if who else found.variant.id), []).append(found)
    kept = [_one_of(group, keep, notices) for group in groups.values()]
    sat = Counter(found.variant.id for found in kept if found.answers)
    if shared := [variant for variant, count in sat.items() if count > 1]:
        notices.append(
            f"More than one student answered {'paper' if len(shared) == 1 else 'papers'} "
            f"{', '.join(shared)}."
        )
    order = {variant.id: index for index, variant in enumerate(key.variants)}
    return sorted(kept, key=lambda found: order[found.variant.id])


def _one_of(group: list[Submission], keep: Keep, notices: list[str]) -> Submission:
    answered = _in_time_order([found for found in group if found.answers]) or group[:1]
    chosen = answered[0 if keep == "first" else -1]
    notices += [
        f"{other.place}: not graded: a duplicate for {other.student or other.variant.id}; "
        f"{chosen.place} counts instead."
        for other in group
        if other is not chosen
    ]
    return chosen


def _in_time_order(group: list[Submission]) -> list[Submission]:
    """By timestamp, unless that depends on whether the day or the month comes first."""
    stamps = [match for found in group if (match := _STAMP.match(found.time))]
    if len(group) < 2 or len(stamps) < len(group):
        return group
    orders = set()
    for fields in [(1, 2, 3)] if len(stamps[0][1]) == 4 else [(3, 1, 2), (3, 2, 1)]:
        moments = [[int(stamp[f][:9]) for f in fields] + _clock(stamp) for stamp in stamps]
        if all(moment[1] <= 12 for moment in moments):
            orders.add(tuple(sorted(range(len(group)), key=moments.__getitem__)))
    return [group[index] for index in orders.pop()] if len(orders) == 1 else group


def _clock(stamp: re.Match[str]) -> list[int]:
    hour, minute, second = (int((text or "0")[:9]) for text in stamp.groups()[3:6])
    return [hour % 12 + 12 * (stamp[7].lower() == "pm") if stamp[7] else hour, minute, second]
