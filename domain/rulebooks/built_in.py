"""The rulebooks that come with safeworking."""

from domain.messages import equipment, holds, operations, records
from domain.rulebooks.arc import ARC
from domain.rulebooks.arc import messages as controller_acts
from domain.rulebooks.bid import BID
from domain.rulebooks.common import effects, line_acts, movements, readings, watch
from domain.rulebooks.rvd import RVD
from domain.rulebooks.sep import SEP
from domain.rulebooks.sls import SLS
from domain.rulebooks.vic import VIC
from domain.rulebooks.vic.messages import duties, pilot, relief
from domain.rulebooks.xck import XCK
from domain.rules.shelf import Shelf

BUILT_IN = Shelf(
    books=(SEP, RVD, SLS, BID, VIC, ARC, XCK),
    # This order is in the bytes of every stored ledger: in its snapshots, and in the order of its findings. With any
    # other, `verify` would call a sound ledger damaged. Change it only with `RULES_VERSION`.
    turns=(
        effects.CHAPTER,
        ARC,
        movements.CHAPTER,
        line_acts.CHAPTER,
        readings.CHAPTER,
        watch.CHAPTER,
        BID,
        RVD,
        SLS,
        VIC,
        SEP,
        XCK,
    ),
    groups=(
        controller_acts.GROUP,
        equipment.GROUP,
        operations.GROUP,
        holds.GROUP,
        pilot.GROUP,
        duties.GROUP,
        relief.GROUP,
        records.GROUP,
    ),
)
