"""Identity: the same message again changes nothing, and the same identity with other content is an error."""

from domain.errors import BadInput, Problem, quoted
from domain.messages.base import Message
from domain.messages.records import Correction
from domain.times import micros

Identity = tuple[str, str | None]


# The source of the messages that the service makes for itself.
OWN_SOURCE = "safeworking"


class IdentityReused(BadInput):
    pass


class TimeDiffers(IdentityReused):
    """The two differ in nothing else."""


def require_same(first: Message, again: Message, where: str, *, any_time: bool = False) -> None:
    """`any_time` is for a live request, whose time is the service's and not the sender's.

    06:10 and 06:10:00 are one time, and the first to be recorded says how exact it is.
    """
    ours, theirs = first.__dict__, again.__dict__
    differing = [name for name in theirs if ours.get(name) != theirs[name] and name != "precision"]
    # Python finds a time in the hour that daylight saving repeats equal to no time in another zone.
    if "time" in differing and (any_time or micros(first.time) == micros(again.time)):
        differing.remove("time")
    if differing:
        name = "type" if "type" in differing else differing[0]
        was, now = (quoted(str(fields.get(name))) for fields in (ours, theirs))
        raise (TimeDiffers if differing == ["time"] else IdentityReused)(
            Problem(
                f"the id {quoted(again.id)} was used {where} for another message, whose {name} is {was}, not {now}. "
                "Give this one its own id, or its own `source`. To mend a wrong entry, strike it through.",
                "id",
            )
        )


def require_strikable(correction: Correction, target: Message | None, struck: bool) -> None:
    name = quoted(correction.strikes)
    if target is None:
        source = f"from source {quoted(correction.strikes_source)}" if correction.strikes_source else "with no source"
        text = f"there is no message {name} {source} to strike through. Check `strikes` and `strikes_source`."
    elif isinstance(target, Correction):
        text = f"{name} is itself a correction. To restore what it struck through, enter that again with a new id."
    elif struck:
        text = f"{name} is struck through already. Leave this correction out."
    else:
        return
    raise BadInput(Problem(text, "strikes"))
