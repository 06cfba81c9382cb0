"""The messages that only VIC reads."""

from domain.rulebooks.vic.messages import duties, pilot, relief

GROUPS = (pilot.CANCELLING, pilot.GROUP, duties.GROUP, relief.GROUP)
