import pytest

from domain.errors import BadInput
from domain.messages.codec import canonical, parse

SIGNED = {"id": "1", "type": "form.signed", "time": "2026-03-02T06:00", "section": "s", "location": "A", "by": "sig"}


@pytest.mark.parametrize(("form", "said"), [(2414, 'in quotes, as in "2414"'), (2416, "2416 is not allowed here")])
def test_a_form_number_without_quotes_is_told_from_a_wrong_one(form, said):
    with pytest.raises(BadInput, match=said):
        parse(SIGNED | {"form": form})


def test_a_whole_number_may_be_written_with_a_point():
    counted = SIGNED | {"type": "forms.counted", "stock_2414": 12}
    assert canonical(parse(counted | {"stock_2415": 16.0})) == canonical(parse(counted | {"stock_2415": 16}))
    with pytest.raises(BadInput, match=r"16\.5 should be a whole number"):
        parse(counted | {"stock_2415": 16.5})


def test_a_null_is_called_what_the_file_calls_it():
    with pytest.raises(BadInput, match="null is not allowed here"):
        parse(SIGNED | {"form": None})
