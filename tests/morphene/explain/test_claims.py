"""Each statement of fact in an explanation, held to the slow twin on random programs."""

import re
from collections import Counter

import pytest
from hypothesis import settings

from morphene.observed import LETTERS, WORDS, Observed, finished_runs, quoted

pytestmark = pytest.mark.slow

RUNS = 2 * settings().max_examples
TEXT = r'"(?:[^"\\]|\\.)*"'


@pytest.fixture(scope="module")
def runs():
    return list(finished_runs(RUNS))


def run(cells, magics, program):
    """What the magics say of a program, or with no magics, what its own cell shows."""
    cells.run("%reset\n%prelude")
    shown = cells.run(program)
    return cells.run(magics).text if magics else shown.text


def test_why_names_the_rule_that_would_run_and_those_that_it_hides(cells, runs):
    for program, slow in runs:
        run(cells, "", program)
        for key in [*LETTERS, *WORDS[:2]]:
            said = cells.run(f"%why {key}").text
            taking = [rule for rule in slow.running[-1].rules[:-1] if rule[0] in (key, "∙")]
            assert ("has no rule" in said) == (not taking), program
            hidden = re.search(r"It hides (\d+) older", said)
            assert (int(hidden[1]) if hidden else 0) == len(taking[1:]), program
            if taking and (rule := slow.defined[id(taking[0])]) in slow.own:
                body = quoted(rule.body) if isinstance(rule.body, str) else ""
                assert re.search(
                    rf"on line {rule.line} of cell \[\d+\]:\n  {re.escape(f'{quoted(rule.key)} → {body}')}",
                    said,
                ), program


def test_rules_and_profile_count_what_fired(cells, runs):
    for program, slow in runs:
        said = run(cells, "%profile", program)
        fired = sorted((rule.fired for rule in slow.defined.values() if rule.fired), reverse=True)
        assert re.search(rf"\n{slow.steps} steps\. {len(fired) or 'No'} rules? fired", said), program
        assert list(map(int, re.findall(r"^(\d+) +<?\d+%", said, re.MULTILINE))) == fired[:20], program
        rows = re.findall(rf"^({TEXT}) → .* line (\d+) of cell \S+ +(\w+)", cells.run("%rules").text, re.M)
        true = Counter((quoted(rule.key), str(rule.line), str(rule.fired or "never")) for rule in slow.own)
        assert Counter(rows) <= true, program
        in_root = [slow.defined.get(id(rule)) for rule in slow.root.rules]
        assert len(rows) >= len([rule for rule in in_root if rule in slow.own]), program


def test_a_rule_that_never_fired_did_so_in_no_case(cells, runs):
    checked = 0
    for program, _ in runs:
        givens, twins = ["ab", "⿵'go'⿶⿵⿷gk"], [Observed(), Observed()]
        if not all(
            slow.finish(program) and slow.finish(given) for slow, given in zip(twins, givens, strict=True)
        ):
            continue
        cells.run("%reset\n%prelude")
        said = cells.attempt("".join(f"%given {given}\n%expect ?\n" for given in givens) + program).text
        for key, line, reason in re.findall(
            rf"The rule `({TEXT}) → .*?`, on line (\d+), never fired\.(.*)", said
        ):
            alike = [r for slow in twins for r in slow.own if (quoted(r.key), r.line + 4) == (key, int(line))]
            # One line may define a key twice, and then only one of the two need be meant.
            assert sum(not rule.fired for rule in alike) >= len(twins), program
            if newer := re.search(rf"hidden by the rule `({TEXT}) → .*?`, on line (\d+)", reason):
                assert newer[1] in (key, '"∙"') and int(newer[2]) >= int(line), program
            checked += 1
    assert checked >= RUNS // 2


def test_each_call_has_what_it_printed_and_changed(cells, runs):
    checked = 0
    for program, slow in runs:
        lines = re.findall(
            r"^ *(\S+|\" \") =>(.*)    [\d,]+ steps?$", run(cells, "%calls", program), re.MULTILINE
        )
        called = [call.text if call.text.strip() else quoted(call.text) for call in slow.expansions]
        assert [text for text, _ in lines] == called, program
        for (_, result), call in zip(lines, slow.expansions, strict=True):
            before, after = call.before, call.after
            if re.search(r"…|more\)|#|context|\[", result):
                continue
            parts = dict(
                part.split(" ", 1) for part in result.strip().split("; ") if "is now" not in part and part
            )
            printed = after.printed[len(before.printed) :]
            assert parts.get("printed") == (quoted(printed) if printed else None), program
            assert parts.get("first", "") == difference(before.first, after.first), program
            assert parts.get("$collect", "") == difference(before.collect, after.collect), program
            if "$input" in parts:
                assert re.sub('" "|"|^empty$', "", parts["$input"]) == "".join(after.input), program
            else:
                assert after.input == before.input or (before.input, after.input) == ([call.text], []), (
                    program
                )
            checked += 1
    assert checked >= RUNS // 2


def difference(old, new):
    while old and new and old[0] == new[0]:
        old, new = old[1:], new[1:]
    return " ".join(sign + " ".join(map(quoted, side)) for sign, side in (("-", old), ("+", new)) if side)


def test_a_trace_of_a_key_has_every_step_that_ran_its_rule(cells, runs):
    for program, slow in runs[: RUNS // 2]:
        cells.run("%reset\n%prelude")
        said = cells.run(f"%trace g\n{program}").text
        ran = re.findall(r'^"g" +"g" → ', said, re.MULTILINE)
        assert len(ran) == sum(rule.fired for rule in slow.own if rule.key == "g"), program


def test_a_notice_tells_of_something_that_happened(cells, runs):
    kinds = Counter()
    for program, slow in runs:
        said, keys = run(cells, "", program), {rule.key for rule in slow.own}
        for key, line in re.findall(r"`(.)` already has a rule.* on line (\d+) defines the empty key", said):
            assert key in keys and any((rule.key, rule.line) == ("", int(line)) for rule in slow.own), program
            kinds["empty key"] += 1
        for text, near in re.findall(r"found no rule `(.*?)`(.*)", said):
            assert text in slow.split and set(re.findall("`(.*?)`", near)) <= keys, program
            kinds["no rule"] += 1
    assert len(kinds) == 2
