"""Damaged banks and keys give a result or a clear error. FUZZ=long tries many more."""

import json
from copy import deepcopy
from functools import cache

from hypothesis import given, settings
from hypothesis import strategies as st

from grader.follow_through import mark_problem
from problemgen import InputError
from problemgen.exam.key import read_key
from problemgen.exam.key_checks import blaming_key, check_key
from problemgen.files.text import Source
from tests.support import ROOT, bank, key_of

OWN = r"""
title: Homework \(K_v\)
problems:
  - title: Pole at {{ a }}
    parameters: {a: {from: 2, to: 9, step: 1}, b: [3, 4], G: a/(s*(s + b))}
    constraints: [(a > 2 or b = 4) and a != 5]
    statement: Given $G = {{ G }}$ and {{ a^2/b|decimal }}{% if a > 4 %}, large{% endif %}.
    figure: {loop: [G], feedback: 1}
    solver: second-order
    given: {T: G/(1 + G)}
    parts:
      - {name: wn, prompt: Find it., unit: Hz, label: '\omega', weight: 2, tolerance: 3sf}
      - {name: x, prompt: Then this., answer: 1000/zeta, also: [a],
         mistakes: [{answer: b, message: No}]}
      - {name: y, prompt: Double it., answer: 2*x, unit: ms}
    hint: Use {{ b }}.
    solution: '{{ steps }} {{ x|about }}'
"""
KINDS = """
problems:
  - section: Kinds
    shuffle: true
    problems:
      - pick: 1
        from:
          - parameters: {a: [2, 3]}
            statement: [One, Two]
            form: FORM
            figure: {poles: 1/(s + a)}
            solver: routh
            given: {poly: s^3 + a*s^2 + s + 9}
            parts:
              - {name: table, prompt: x}
              - {name: rhp, prompt: x}
              - {name: c, prompt: x, choices: [big, small], answer: big}
              - {name: r, prompt: x, kind: range, answer: 0 < K < a, within: K > 0}
              - {name: p, prompt: x, kind: roots, answer: -a ± j}
              - {name: q, prompt: x, kind: polynomial, answer: (s + a)^2}
              - {name: g, prompt: x, kind: transfer-function, answer: a/q}
              - {name: y, prompt: x, kind: time-function, answer: 1 - e^(-a*t)}
              - {name: n, prompt: x, answer: 1/a}
              - {name: d, prompt: x, kind: design, variables: z, answer: z > a, example: z = 7,
                 requirements: [Large]}
"""
FAMILY = "problems: [{family: pole-specs, level: easy, numbers: {sigma: [1, 2]}, points: 3}]"
BANKS = [OWN, KINDS.replace("FORM", "open"), KINDS.replace("FORM", "choice"), FAMILY]
STARTER = (ROOT / "templates" / "starter.yaml").read_text("utf-8")
PIECES = [
    *"[]{}():,-#&*!|>'\"\n\t\\$^/%=<_.é\x00",
    *"{{ }} {% \\( \\) 0 -1 1e99 1e-99 9^9^9 1/0 s t K j a x eps inf null nan <<: or not".split(),
    *"undefined empty none sqrt( ln(0) choice design roots integer range routh-table step".split(),
]
texts = st.lists(st.sampled_from(PIECES), min_size=1, max_size=3).map("".join)
values = st.one_of(texts, texts, st.sampled_from([None, True, -1, 0, 1e300, "", [], {}, [[]]]))
fuzzed = settings(max_examples=max(25, settings().max_examples // 10))


def places(node):
    keys = node if isinstance(node, dict) else range(len(node)) if isinstance(node, list) else ()
    for key in keys:
        yield node, key
        yield from places(node[key])


def spliced(data, text):
    start = data.draw(st.integers(0, len(text)))
    return text[:start] + data.draw(texts) + text[start + data.draw(st.integers(0, 4)) :]


def mutated(data, tree):
    """With one or two values dropped, replaced, edited, or copied from elsewhere."""
    tree = deepcopy(tree)
    for _ in range(data.draw(st.integers(1, 2))):
        every = list(places(tree))
        if not every:
            break
        pick = st.integers(0, len(every) - 1).map(every.__getitem__)
        (holder, key), (other, name) = data.draw(pick), data.draw(pick)
        way = data.draw(st.sampled_from(["edit", "replace", "copy", "drop", "edit"]))
        if way == "drop":
            del holder[key]
        elif way == "edit" and isinstance(holder[key], str):
            holder[key] = spliced(data, holder[key])
        else:
            holder[key] = deepcopy(other[name] if way == "copy" else data.draw(values))
    return tree


def use_bank(text):
    try:
        key = key_of(text)
    except InputError as error:
        return str(error).startswith("bank.yaml")
    check_key(read_key(Source("key.json", b"".join(key.json_chunks()))), "key.json")
    return bool(key.variants)


def use_key(text):
    try:
        key = read_key(Source("key.json", text.encode()))
        check_key(key, "key.json")
        with blaming_key("key.json"):
            for problem in key.variants[0].problems:
                mark_problem(problem.parts, {part.id: "7" for part in problem.parts})
    except InputError as error:
        return str(error).startswith("key.json")
    return bool(key.part_ids)


@cache
def key_text(text):
    return b"".join(key_of(text).json_chunks()).decode()


def test_the_fuzz_samples_are_sound():
    assert all(read_key(Source("key.json", key_text(text).encode())).part_ids for text in BANKS)


@fuzzed
@given(st.data(), st.sampled_from([*BANKS, STARTER]))
def test_fuzz_the_text_of_a_bank(data, text):
    assert use_bank(spliced(data, text))


@fuzzed
@given(st.data(), st.sampled_from(BANKS))
def test_fuzz_the_values_of_a_bank(data, text):
    assert use_bank(json.dumps(mutated(data, bank(text).file.data)))


@fuzzed
@given(st.data(), st.sampled_from(BANKS))
def test_fuzz_the_text_of_a_key(data, text):
    assert use_key(spliced(data, key_text(text)))


@fuzzed
@given(st.data(), st.sampled_from(BANKS))
def test_fuzz_the_values_of_a_key(data, text):
    assert use_key(json.dumps(mutated(data, json.loads(key_text(text)) | {"bank": {}})))
