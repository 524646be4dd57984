"""Abaqus and CalculiX decks: parts, their instances, and the groups that sets become."""

from pathlib import Path

import numpy as np

from ...arrays import Floats
from ...errors import InputError
from ...text import folded
from ..repair.tolerance import printed_round_off
from .abaqus_keywords import unsupported
from .abaqus_scope import Model, Scope
from .abaqus_syntax import Block, blocks
from .contents import DECK_NOTE, Contents
from .scan import damaged, number, text_of


def read(data: bytes, path: Path) -> Contents:
    text = text_of(data)
    deck = blocks(text, path)
    top, parts, instances = _sort(deck)
    model = Model(by_gmsh="* E L E M E N T S *" in text)
    contents = model.contents
    contents.ending = text[-1:] if deck[-1].keyword == "ELEMENT" else ""
    contents.notes.append(DECK_NOTE)
    if not instances:  # parts that no assembly places stand where they are
        instances = [[Block("INSTANCE", {"NAME": key, "PART": key}, "")] for key in parts]
    unplaced = dict(parts)
    for head, *own in instances:
        name, part = head.options.get("NAME", ""), folded(head.options.get("PART", ""))
        if part not in parts or folded(name) in model.instances:
            raise InputError(
                f'the instance "{name}" on {head.where} is defined twice, or its part is not in '
                "the deck. Write the whole model to one deck."
            )
        unplaced.pop(part, None)
        first = len(model.points)
        model.instances[folded(name)] = Scope(model, parts[part] + own, name)
        points = np.reshape(model.points[first:], (-1, 3))
        contents.printed = max(contents.printed, printed_round_off(points))
        contents.points.append(_placed(points, head))
    first = len(model.points)
    root = Scope(model, top)
    contents.points.append(np.reshape(model.points[first:], (-1, 3)))
    _name_groups(model, root)
    contents.notes += [f"Left out {what}: {count:,}." for what, count in model.left_out.items()]
    contents.notes += [f'Left out the part "{key}", which has no instance.' for key in unplaced]
    return contents


def _sort(found: list[Block]) -> tuple[list[Block], dict[str, list[Block]], list[list[Block]]]:
    """The blocks of the model itself, of each part, and of each instance, its own line first."""
    top: list[Block] = []
    parts: dict[str, list[Block]] = {}
    instances: list[list[Block]] = []
    current, opened = top, []
    for block in found:
        keyword = block.keyword
        if keyword == "SYSTEM" and block.lines:
            raise unsupported(keyword, block.where)
        if keyword == "PART":
            current = parts[folded(block.options.get("NAME", ""))] = []
        elif keyword == "INSTANCE":
            instances.append(current := [])
        if keyword in ("PART", "INSTANCE", "ASSEMBLY"):
            opened.append(block)
        elif opened and keyword == "END" + opened[-1].keyword:
            opened.pop()
            current = top
        current.append(block)
    if opened:
        raise damaged(f"*{opened[-1].keyword} on {opened[-1].where} has no end")
    return top, parts, instances


def _placed(points: Floats, instance: Block) -> Floats:
    """An instance's points (points, 3): moved, and then turned about an axis."""
    for where, words in instance.rows():
        while words and not words[-1]:
            words.pop()
        values = np.array([number(word or "0", where) for word in words])
        if len(values) <= 3:
            points = points + np.pad(values, (0, 3 - len(values)))
            continue
        if len(values) != 7 or (values[:3] == values[3:6]).all():
            raise InputError(f"the rotation on {where} needs two points and an angle. Correct it.")
        start, axis, angle = values[:3], values[3:6] - values[:3], np.radians(values[6])
        axis /= np.linalg.norm(axis)
        arms = points - start
        along = np.outer(arms @ axis, axis)
        points = start + along + (arms - along) * np.cos(angle)
        points += np.cross(axis, arms) * np.sin(angle)
    return points


def _name_groups(model: Model, root: Scope) -> None:
    """An instance's set is "instance.set", and also "set" unless the model has its own."""
    contents = model.contents
    groups: dict[tuple[str, str], list] = {}
    own = {key for table in (root.sets, root.surfaces) for sets in table.values() for key in sets}
    for scope in (root, *model.instances.values()):
        for kind, sets in (*scope.sets.items(), *scope.surfaces.items()):
            for key, members in sets.items():
                name = model.spelling[key]
                names = [name] if scope is root or key not in own else []
                if scope is not root:
                    names.append(f"{scope.name}.{name}")
                for name in names:
                    if key in scope.faults:
                        contents.faults[name] = scope.faults[key]
                    groups.setdefault((kind, name), []).extend(members)
    groups, named = {key: found for key, found in groups.items() if found}, groups
    filled = {name for _, name in groups} | set(contents.faults)
    contents.report_empty(sorted({name for _, name in named} - filled))
    for (kind, name), members in groups.items():
        if kind == "ELSET":
            contents.groups[name].append(np.array(members))
        else:
            target = contents.point_groups if kind == "NSET" else contents.edge_groups
            target[name] = np.array(members)
