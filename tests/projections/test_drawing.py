import random
from itertools import combinations
from xml.etree import ElementTree

import pytest

from domain.messages.codec import parse
from domain.railway import Railways
from domain.section import Section
from domain.times import SECOND
from projections.drawing.diagram import diagram, key
from projections.drawing.graph import axis_of, graph
from projections.drawing.shapes import THEMES, Disc, Path, Thing, Words, width_of
from projections.drawing.svg import svg
from projections.trace import Trace
from tests.support.script import judged, layout, messages

WORKING = """
    normal
    slw.instituted blocked_line=down-main location=CEDAR pilot=pilot-1 signals=[A5,C2] by=oic-cedar
    signal.blocked signal=C2
    protection.placed location=ALDER metres=400
    train.entered line=up-main location=CEDAR train=8302 pilot=pilot-1 accompanied=true
    track.occupied track=U3
    train.passed location=BIRCH train=8302 complete=true
"""


def section_after(script, name="single-line"):
    railway = layout(name)
    return judged(railway, messages(railway, script)).sections[railway.sections[0].id]


def things(drawing):
    return {(shape.kind, shape.name): shape for shape in drawing.shapes if isinstance(shape, Thing)}


def flat(shapes):
    return [part for shape in shapes for part in (flat(shape.shapes) if isinstance(shape, Thing) else [shape])]


def any_layout(chance):
    def name(stem):
        return stem + chance.choice(["", "", "", " NORTH JUNCTION", "W" * 40])

    places = [name(f"P{number}") for number in range(chance.randint(2, 7))]
    text = f'network="n"\ntimezone="UTC"\n[[sections]]\nid="{name("s")}"\nrulebooks=["RVD"]\n'
    text += f"ends={[places[0], places[-1]]}\nintermediate={places[1:-1]}\n"
    for line in range(chance.randint(1, 3)):
        tracks = [name(f"T{line}-{number}") for number in range(chance.choice([0, 1, 4, 13, 40]))]
        signals = [
            f'{{id="{name(f"S{line}-{number}")}", kind="{chance.choice(["entry", "automatic", "exit", "shunt"])}", '
            f'direction="{chance.choice(["up", "down"])}", block={chance.sample(tracks[1:-1], len(tracks) > 2)}, '
            f'points={{"{name(f"X{line}-{number}")}"="normal"}}}}'
            for number in range(chance.randint(0, 9))
        ]
        text += f'[[sections.lines]]\nid="{name(f"L{line}")}"\ntracks={tracks}\nsignals=[{",".join(signals)}]\n'
    return text


@pytest.mark.parametrize("seed", range(40))
def test_any_layout_is_drawn_whole_and_no_label_overlaps_another_or_leaves_the_page(seed):
    chance = random.Random(seed)
    section = section_after(chance.choice(["normal", ""]), any_layout(chance))
    drawing = diagram(section, chance.choice([320, 380, 840, 960, 1900]))
    assert {name for _, name in things(drawing)} >= {*section.plan.equipment, *section.plan.places}
    boxes = []
    for words in [shape for shape in flat(drawing.shapes) if isinstance(shape, Words)]:
        width = width_of(words.text, words.size, words.bold)
        left = words.x - width * {"start": 0, "middle": 0.5, "end": 1}[words.anchor]
        assert 0 <= left <= drawing.width - width and words.y <= drawing.height, words
        boxes.append((left, left + width, words.y - words.size * 0.8, words.y, words.text))
    overlaps = [
        (a, b) for a, b in combinations(boxes, 2) if a[0] < b[1] and b[0] < a[1] and a[2] < b[3] and b[2] < a[3]
    ]
    assert overlaps == []


def test_a_working_shows_the_obstruction_its_protection_sleeves_the_train_and_the_pilot():
    drawing = diagram(section_after(WORKING, "pilot-working"))
    assert {
        ("obstruction", "down-main"): "obstructed",
        ("protection", "ALDER"): "400 m",
        ("signal", "C2"): "stop, sleeved",
        ("track", "U3"): "occupied",
        ("train", "8302"): "detected on U3, with the pilot",
    }.items() <= {name: thing.state for name, thing in things(drawing).items()}.items()
    assert "track U3: occupied" in drawing.description and "pilot pilot-1: on train 8302" in drawing.description


def test_a_signal_stands_where_its_block_starts_and_faces_its_direction():
    drawn = things(diagram(section_after("normal")))
    for signal, track, way in (("A181", "T3", 1), ("A184", "T4", -1)):
        post, head = drawn["signal", signal].shapes[0].points[0], drawn["signal", signal].shapes[1]
        joints = [shape.points[0][0] for shape in drawn["track", track].shapes[1:3]]
        assert post[0] == pytest.approx(joints[way < 0])
        assert (head.x - post[0]) * way > 0 and (head.y - post[1]) * way < 0


@pytest.mark.parametrize(
    ("thing", "steps"),
    [
        (("track", "T2"), ["track.cleared track=T2", "track.occupied track=T2"]),
        (
            ("signal", "WG15"),
            ["signal.replaced signal=WG15", "signal.cleared signal=WG15", "signal.blocked signal=WG15"],
        ),
        (("points", "WG21"), [f"points.detected points=WG21 lie={lie}" for lie in ("normal", "reverse", "none")]),
        (("staff", "HPS-TA"), ["staff.removed staff=HPS-TA", "staff.restored staff=HPS-TA"]),
    ],
)
def test_every_state_and_unknown_can_be_told_apart_without_colour(thing, steps):
    def colourless(step):
        shapes = things(diagram(section_after(step)))[thing].shapes
        return tuple(tuple(part for part in shape if part not in THEMES["light"]) for shape in shapes)

    assert len({colourless(step) for step in ["", *steps]}) == len(steps) + 1


@pytest.mark.parametrize("theme", THEMES)
def test_every_ink_for_words_stands_out_from_its_ground(theme):
    def luminance(ink):
        parts = [int(THEMES[theme][ink][n : n + 2], 16) / 255 for n in (1, 3, 5)]
        linear = [part / 12.92 if part <= 0.04045 else ((part + 0.055) / 1.055) ** 2.4 for part in parts]
        return 0.2126 * linear[0] + 0.7152 * linear[1] + 0.0722 * linear[2] + 0.05

    for ink in ("ink", "soft", "red", "green", "amber", "blue"):
        for ground in ("paper", "wash"):
            assert max(luminance(ink) / luminance(ground), luminance(ground) / luminance(ink)) >= 4.5, (ink, ground)


def test_the_svg_keeps_text_as_text_and_needs_no_styles():
    train = '<script>"&\uffff'
    section = section_after(f"train.entered line=main location=TARANA train='{train}'")
    for drawing in (key(), diagram(section)):
        root = ElementTree.fromstring(svg(drawing, "dark"))
        tags = {element.tag.partition("}")[2] for element in root.iter()}
        assert tags <= {"svg", "title", "desc", "g", "rect", "circle", "polyline", "polygon", "text"}
        assert not any("style" in element.attrib for element in root.iter())
    assert root.find("{*}g[@class='train']").get("data-name") == '<script>"&[U+FFFF]'
    assert '<script>"&' in root.find("{*}desc").text


def traced(script, name, since):
    railways = Railways(layout(name))
    placed = [railways.place(parse(each)) for each in messages(layout(name), script)]
    section, start = Section(railways.plans_of(railways.sections[0])), placed[0].at + since * SECOND
    for message, at, _ in [each for each in placed if each.at < start]:
        section.fold(message, at)
    trace = Trace(section, start, placed[-1].at)
    for message, at, _ in [each for each in placed if each.at >= start]:
        section.fold(message, at)
        trace.see(message, at)
    return trace


def test_the_graph_plots_a_train_that_was_already_running_from_where_it_was_then():
    trace = traced(WORKING + "train.arrived location=ALDER train=8302 complete=true", "pilot-working", since=100)
    drawn, axis = things(graph(trace)), axis_of(trace, 960)
    path = next(shape for shape in drawn["train", "8302"].shapes if isinstance(shape, Path))
    (x0, y0), (x1, birch), (x2, alder) = path.points
    assert (x0, x1, x2) == pytest.approx((axis.left, (axis.left + axis.right) / 2, axis.right))
    assert y0 - birch == pytest.approx((birch - alder) / 2) and alder < birch
    assert sum(isinstance(shape, Disc) for shape in drawn["train", "8302"].shapes) == 2
    assert {("obstruction", "down-main"), ("track", "U3")} <= set(drawn)


def test_a_lost_feed_shows_on_the_graph_as_unknown_and_not_as_clear():
    trace = traced("normal\nfeed.lost\ntrack.cleared track=T1\nheartbeat", "single-line", since=1)
    lengths = {
        name: [(s.shows, (s.end - s.start) / SECOND) for s in trace.spells["track", name]] for name in ("T1", "T2")
    }
    assert lengths == {"T1": [("unknown", 20)], "T2": [("unknown", 40)]}
    assert things(graph(trace))["track", "T2"].state == "unknown"
