"""Whatever is reported, in whatever order, the rules neither crash nor depend on anything but the saved state."""

import random

import pytest

from domain.messages.codec import parse
from domain.railway import Railways
from domain.rulebooks.arc.checklist import checklist
from domain.rulebooks.arc.state import CONTROL
from domain.section import Section
from domain.state import State
from tests.domain.rules.arc import scripts
from tests.domain.rules.arc.scripts import DIVIDED, PAPER, SAMPLE, TWO_PLACES, WITH_RVD, WITH_VIC, WORKING, out, sent
from tests.domain.rules.arc.test_duties import BY_THE_BOOK


def any_step(pick, section):
    lines, places = section.lines, section.places
    train, number, place = pick(["1", "2", "3"]), pick(["M1", "M2", "M3"]), pick(places)
    steps = [
        f"slw.instituted blocked_line={pick(lines).id} by=nc-1 planned={pick(['true', 'false'])}",
        "slw.ended by=nc-1",
        "duty.started by=nc-1 role=network_controller",
        "feed.lost",
        *[scripts.issue(number, train, place, pick([p for p in places if p != place]), "reports=[ELM]")] * 2,
        f"authority.{pick(['read_back', 'cancelled', 'fulfilled'])} authority={number}",
        f"train.entered line={pick(lines).id} location={pick(section.ends)} train={train}",
        *[f"train.{pick(['passed', 'arrived'])} location={place} train={train} complete={pick(['true', 'false'])}"] * 2,
        f"noncrossing.{pick(['established', 'established', 'removed'])} location={place}",
        f"infield.{pick(['placed', 'lifted'])} location={place}",
        f"{pick(['noncrossing.advised', 'route.set', 'exit.authorised'])} train={train} by=nc-1",
        f"worker.advised location={place} what=removal",
    ]
    if (line := pick(lines)).tracks:
        steps += [
            f"track.{pick(['occupied', 'cleared'])} track={pick(line.tracks)}",
            f"signal.{pick(['cleared', 'replaced'])} signal={pick(line.signals).id}",
            f"passing.authorised signal={pick(line.signals).id} train={train}",
        ]
    return pick(steps)


def placed(railways, data):
    return [railways.place(parse(each)) for each in data]


def folded(railways, record, *, restarting=False):
    section, found = Section(railways.plans_of("dune-fern")), []
    for message, at, _ in record:
        if restarting:
            section = Section(railways.plans_of("dune-fern"), State.from_bytes(section.state.to_bytes()))
        section.fold(message, at)
        found += section.take_findings()
    return section, found


@pytest.mark.parametrize("toml", [TWO_PLACES, PAPER, WITH_RVD, WITH_VIC], ids=["two places", "paper", "RVD", "VIC"])
def test_nonsense_is_judged_without_a_crash_or_a_check_that_changes_anything(toml):
    layout, pick = scripts.layout(toml), random.Random(5027).choice
    railways = Railways(layout)
    section = Section(railways.plans_of("dune-fern"))
    steps = "\n".join(any_step(pick, layout.sections[0]) for _ in range(400))
    for number, (message, at, _) in enumerate(placed(railways, scripts.messages(steps, toml))):
        section.advance(at)
        before = section.state.to_bytes()
        section.refusals(message, at)
        if number % 5 == 0:
            checklist(section, lambda request, at=at: section.conditions(request, at))
        assert section.state.to_bytes() == before
        section.fold(message, at)
    assert {"ARC-1", "ARC-8", "ARC-10", "ARC-16"} <= {finding.rule for finding in section.found}


def test_a_snapshot_after_every_message_changes_nothing():
    layout, pick = scripts.layout(SAMPLE), random.Random(1).choice
    steps = BY_THE_BOOK + "\n".join(any_step(pick, layout.sections[0]) for _ in range(150))
    record = placed(railways := Railways(layout), scripts.messages(steps))
    (straight, found), (restarted, found_again) = folded(railways, record), folded(railways, record, restarting=True)
    assert found and found == found_again
    assert straight.state == restarted.state


def test_a_long_working_with_no_duty_recorded_keeps_a_small_state():
    def size(trains):
        trips = "".join(f"{sent(f'M{n}', f'T{n}')}{out(f'T{n}')}authority.fulfilled authority=M{n}\n" for n in trains)
        railways = Railways(scripts.layout(SAMPLE))
        return len(folded(railways, placed(railways, scripts.messages(WORKING + trips)))[0].state.to_bytes())

    assert size(range(100, 200)) < 1.05 * size(range(100, 140))


@pytest.mark.parametrize(
    "revised",
    [
        SAMPLE.replace('["ELM"]', "[]"),
        SAMPLE.replace("up-main", "up-relief"),
        SAMPLE.replace('["ARC"]', '["RVD"]'),
        SAMPLE.replace("DUNE", "DELL"),
        PAPER,
    ],
    ids=["place gone", "line gone", "rulebook gone", "end renamed", "equipment gone"],
)
def test_a_layout_can_be_revised_under_a_train(revised):
    layout, pick = scripts.layout(revised), random.Random(2).choice
    record = placed(Railways(scripts.layout(SAMPLE)), scripts.messages(DIVIDED + sent(limit="ELM")))
    at = record[-1].at + 1
    section, _ = folded(Railways(scripts.layout(SAMPLE), [(at, layout)]), record)
    section.advance(at)
    facts, places = CONTROL.of(section), layout.sections[0].places
    assert all(place in places for a in facts.authorities for place in (a.location, a.limit, *facts.noncrossing))
    for data in scripts.messages("\n".join(any_step(pick, layout.sections[0]) for _ in range(60)), revised):
        checklist(section, lambda request: section.conditions(request, at))
        section.fold(parse(data), at)
