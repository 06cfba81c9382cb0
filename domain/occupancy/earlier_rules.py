"""How to read a record that was kept under version 1 of the rules.

That version had no act to put a train away or prove a line clear, and let a train go when it arrived between the ends,
was lost to detection or had its number used again. What it let go stays let go.
"""

from domain.scene import Scene


def lets_trains_go(scene: Scene) -> bool:
    return scene.now.at <= scene.plan.let_go_until
