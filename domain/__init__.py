"""The railway: its layout, its messages and the rules that judge them. No input, output or clock."""

import safeworking_aliases
from domain.chosen import choose_with


def _built_in() -> object:
    from domain.rulebooks.built_in import BUILT_IN

    return BUILT_IN


choose_with(_built_in)
safeworking_aliases.install()
