"""A made-up rulebook: in fog, each driver is cautioned before entering the section. No railway works by it."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Literal

from safeworking.rulebook import (
    Among,
    Condition,
    Display,
    Fact,
    Group,
    Memory,
    Person,
    Rule,
    Rulebook,
    RulebookAct,
    Scene,
    Stamp,
    TrainId,
    operations,
)


class FogDeclared(RulebookAct):
    """A signaller declares fog in a section."""

    type: Literal["fog.declared"]
    said = "{by} declared fog"
    by: Person


class FogLifted(RulebookAct):
    """A signaller says that the fog has lifted."""

    type: Literal["fog.lifted"]
    said = "{by} said that the fog had lifted"
    by: Person


class DriverCautioned(RulebookAct):
    """A driver is cautioned for fog, for one trip."""

    type: Literal["fog.cautioned"]
    said = "The driver of train {train} was cautioned for fog"
    train: TrainId


@dataclass
class Fog:
    declared: Stamp | None = None
    cautioned: dict[str, Stamp] = field(default_factory=dict)  # by train


WEATHER = Memory("FOG", Fog)


class FogDisplay(Display):
    notes = {"fog": "Fog is declared"}

    def facts(self, scene: Scene, among: Among) -> Iterator[Fact]:
        if among == "working" and (declared := WEATHER.of(scene).declared):
            yield Fact("fog", "section", "declared", declared)


FOG = Rulebook(
    "FOG",
    standard="Example Rule 1",
    title="Working in Fog",
    rules=[
        Rule("FOG-1", "gate", "(a)", "In fog, a train enters only after its driver is cautioned."),
        Rule("FOG-2", "gate", "(b)", "Only a signaller on duty at one end says that fog has lifted."),
    ],
    messages=[Group("Fog", (FogDeclared, FogLifted, DriverCautioned))],
    memory=WEATHER,
    display=FogDisplay(),
)


@FOG.gate("FOG-1", operations.TrainEntered)
def driver_is_cautioned(scene: Scene, message: operations.TrainEntered) -> Iterator[Condition]:
    fog = WEATHER.of(scene)
    if fog.declared is None:
        yield Condition(True, "no fog is declared")
    elif cautioned := fog.cautioned.get(message.train):
        yield Condition(True, f"the driver was cautioned at {scene.clock(cautioned)}", (cautioned,))
    else:
        text = f"fog was declared at {scene.clock(fog.declared)}, and the driver has not been cautioned"
        yield Condition(False, text, (fog.declared,))


@FOG.gate("FOG-2", FogLifted)
def a_signaller_lifts_it(scene: Scene, message: FogLifted) -> Iterator[Condition]:
    on_duty = any(scene.holder(operations.post("signaller", end)) == message.by for end in scene.plan.ends)
    yield Condition(on_duty, f"{message.by} is {'' if on_duty else 'not '}on duty as signaller at an end")


@FOG.effect(FogDeclared)
def declare(scene: Scene, message: FogDeclared) -> None:
    fog = WEATHER.of(scene)
    fog.declared = fog.declared or scene.now


@FOG.effect(FogLifted)
def lift(scene: Scene, message: FogLifted) -> None:
    WEATHER.forget(scene)


@FOG.effect(DriverCautioned)
def caution(scene: Scene, message: DriverCautioned) -> None:
    fog = WEATHER.of(scene)
    if fog.declared:
        fog.cautioned[message.train] = scene.now


@FOG.effect(operations.TrainEntered)
def use_the_caution(scene: Scene, message: operations.TrainEntered) -> None:
    WEATHER.of(scene).cautioned.pop(message.train, None)
