import pickle

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from pkreport.expr import ExpressionError, parse


@pytest.mark.parametrize(
    ("text", "remedy"),
    [
        (" ", "is empty"),
        ("not x = 1", "write not (x = 1)"),
        ("not x in (1, 2)", "write not (x in (1, 2))"),
        ("avisit = Week 2 and x", 'needs quotes: "Week 2"'),
        ("trta = High Dose", 'needs quotes: "High Dose"'),
        ("c in (ALT, AST)", "text in a list needs quotes"),
        ("c in ('ALT', AST)", "text in a list needs quotes"),
        ("c in ('ALT', 'AST'n)", "a list holds constants"),
        ("c in 'ALT'", "a list in parentheses"),
        ("c = ('A', 'B')", "write in"),
        ("c %in% c('A')", "write in"),
        ("c = 'A' or 'B'", "write c in ('A', 'B')"),
        ("c = 'A' || x = 'B'", "between two tests write or"),
        ("x > 1 and < 5", "name the column again"),
        ("x > 1,5", "decimal point"),
        ("x^2", "write **"),
        ("x = &dose", "macro variables"),
        ("x is 1", "write = or ne"),
        ("x in (1.5:3)", "use between"),
        ("x > 2021-01-31", '"01JAN2021"d'),
        ("x > '31feb2021'd", "is not a date"),
        ("x > 1e999", "too large"),
        pytest.param("'\ud800'", "damaged", id="half a character"),
        ("c = 'A", "quote is not closed"),
        ("(x = 1", "add )"),
        ("x = 1)", "closes no parenthesis"),
        ("x = 1 and", "stops after 'and'"),
        ("x between 1", "both ends"),
        ("x = 1 /* note", "comment is not closed"),
        ("case when x then 1", "add end"),
        ("if x then 1", "case when"),
        ("x = 1 c = 2", "join them with"),
        ("upcse(c)", "did you mean upcase?"),
        ("is.na(x)", "did you mean missing?"),
        ("substr(c)", "substr(text, number[, number])"),
        ("max(1,,2)", "arguments do not fit"),
        ("find(c, 'a', 'z')", "modifiers i, t"),
        ("input(c, best)", "ends in a dot"),
        ("put(x, sexfmt.)", "has no format sexfmt."),
        ("c like 'a' escape 'bc'", "one character"),
        ("__import__('os')", "no function __import__"),
    ],
)
def test_unreadable_text_is_refused_with_a_remedy(text, remedy):
    with pytest.raises(ExpressionError) as caught:
        parse(text)
    assert remedy in str(caught.value)


@pytest.mark.parametrize(
    "text",
    ["(" * 5000 + "x" + ")" * 5000, "not " * 5000 + "x", "abs(" * 200 + "x" + ")" * 200],
    ids=["parentheses", "negations", "calls"],
)
def test_depth_is_limited(text):
    with pytest.raises(ExpressionError, match="more than 100 deep"):
        parse(text)


def test_length_is_limited():
    with pytest.raises(ExpressionError, match="the limit is"):
        parse("x+" * 10**6 + "1")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("c = 007", 'C is text, but 007 is a number; put the number in quotes: "007".'),
        ("c in (1, 2)", 'C is text, but 1 is a number; put the number in quotes: "1".'),
        ("c = .", 'C is text, but . is a number; missing text is written "".'),
        ("x = '1'", "'1' is text, but X is a number; leave out the quotes: 1."),
        ("x = ''", "'' is text, but X is a number; a missing number is written as a dot."),
        ("x > '2021-01-01'", "write the date as '2021-01-01'd."),
        ("x = c", "C is text, but X is a number; convert it: input(C, best.)."),
        ("c + 1", "arithmetic needs a number, but C is text"),
        ("upcase(x)", "upcase needs text, but X is a number; write put(X, best.)."),
        ("case when x then c else 0 end", "C is text, but 0 is a number"),
        ("'x = 1'", "is text, not a test"),
        (
            "c = Placebo",
            'there is no column PLACEBO; if it is a value, put it in quotes: "Placebo"',
        ),
        ("x = null", "tested with missing()"),
        ("cc = 'A'", "there is no column CC; did you mean C?"),
    ],
)
def test_wrong_types_and_names_are_refused_with_a_remedy(frame, text, message):
    with pytest.raises(ExpressionError) as caught:
        parse(text).select(frame)
    assert message in str(caught.value)


def test_the_pointer_marks_the_place_and_crosses_processes():
    with pytest.raises(ExpressionError) as caught:
        parse("x = 1 and\n" * 20 + "x = #")
    error = pickle.loads(pickle.dumps(caught.value))
    excerpt, caret = error.pointer.split("\n")
    assert excerpt.startswith("...") and excerpt[caret.index("^")] == "#"
    assert str(error) == str(caught.value)


WORDS = "x c 1 . .a 'A' ( ) , = < ^ - ** || : and or not in between like is null case when then end"


@settings(derandomize=True, database=None, deadline=None, max_examples=300)
@given(text=st.text() | st.lists(st.sampled_from(WORDS.split()), max_size=7).map(" ".join))
def test_any_text_is_evaluated_or_refused(frame, text):
    try:
        assert len(parse(text).evaluate(frame)) == len(frame)
    except ExpressionError as error:
        assert str(error).endswith((".", "?"))
