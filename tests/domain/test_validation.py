import pytest

from domain.errors import BadInput
from domain.messages.codec import parse

SIGNED = {"id": "1", "type": "form.signed", "time": "2026-03-02T06:00", "section": "s", "location": "A", "by": "sig"}


@pytest.mark.parametrize(("form", "said"), [(2414, 'in quotes, as in "2414"'), (2416, "2416 is not allowed here")])
def test_a_form_number_without_quotes_is_told_from_a_wrong_one(form, said):
    with pytest.raises(BadInput, match=said):
        parse(SIGNED | {"form": form})
