"""Nastran bulk data: shell and plane elements, grouped by their property."""

from collections import Counter, defaultdict
from pathlib import Path

import numpy as np

from ...errors import InputError
from ..repair.tolerance import printed_round_off
from .contents import ABSENT, DECK_NOTE, Contents
from .nastran_cards import bulk_cards
from .nastran_frames import Grids
from .scan import text_of

_CARDS = {  # by shape, corners and nodes
    ("line", 2, 2): "CBAR CBEAM CBEAM3 CBEND CROD CTUBE",
    ("triangle", 3, 3): "CTRIA1 CTRIA2 CTRIA3 CTRIAR CTRMEM CTRPLT CPLSTN3 CPLSTS3",
    ("triangle", 3, 6): "CTRIA6 CPLSTN6 CPLSTS6",
    ("quadrilateral", 4, 4): "CQUAD1 CQUAD2 CQUAD4 CQUADR CQDMEM CQDPLT CSHEAR CPLSTN4 CPLSTS4",
    ("quadrilateral", 4, 8): "CQUAD8 CPLSTN8 CPLSTS8",
    ("quadrilateral", 4, 9): "CQUAD CQUAD9",
    ("solid", 4, 4): "CTETRA CPYRAM CPYRA CPENTA CHEXA",
}
_ELEMENTS = {name: kind for kind, names in _CARDS.items() for name in names.split()}
_REFUSED = ("CQUAD", "CTRIA", "CTRAX", "CHEX", "EGRID", "GRIDG", "CGEN")
_LEFT_OUT = ("C", "RBE", "RBAR", "RROD", "RSPLINE", "RTRPLT", "PLOTEL")


def read(data: bytes, path: Path) -> Contents:
    cards, closed = bulk_cards(text_of(data), path)
    contents, grids = Contents(), Grids(cards)
    contents.notes.append(DECK_NOTE)
    contents.points, contents.labels = [grids.points()], [np.array(list(grids.grids), int)]
    if (contents.points[0] != grids.local).any():
        contents.printed = printed_round_off(grids.local)
        contents.notes.append("Grids in local coordinate systems were put in the basic system.")
    rows: dict[tuple[str, int], list[list[int]]] = defaultdict(list)  # element, property, nodes
    ids: list[int] = []
    left_out: Counter[str] = Counter()
    for card in cards:
        if card.name in _ELEMENTS:
            shape, corners, size = _ELEMENTS[card.name]
            nodes = [card.integer(2 + i) for i in range(corners)]
            nodes += [card.integer(2 + i, 0) or ABSENT for i in range(corners, size)]
            rows[shape, size].append([len(ids), card.integer(1, card.integer(0)), *nodes])
            ids.append(card.integer(0))
        elif card.name.startswith(_REFUSED):
            raise InputError(
                f"{card.name[:16]} on {card.where} is not supported. Use CTRIA3, CTRIA6, CQUAD4 "
                "or CQUAD8 elements on GRID points."
            )
        elif card.name.startswith(_LEFT_OUT) and not card.name.startswith(("CORD", "CEND")):
            left_out[card.name[:8]] += 1
    contents.enrol(np.array(ids, int))
    for (shape, _), block in rows.items():
        table = np.array(block)
        contents.add(shape, table[:, 2:], table[:, 0])
        contents.tag(table[:, 0], table[:, 1])
    contents.notes += [f"Left out {name} cards: {count:,}." for name, count in left_out.items()]
    if not closed:
        contents.notes.append("The deck has no ENDDATA, so check that it is complete.")
    return contents
