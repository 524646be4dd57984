"""Line hinges: one of an edge's two cells has θ̂·n plus a jump, which is an unknown of its own."""

import numpy as np

from ... import parallel
from ...arrays import place
from ...errors import InputError
from ...hdg import forms
from ...hdg.terms import Measure, Term
from ..kinds import Kind
from ..mechanisms import Motions
from .attached import Attached, Jump
from .member import Member, Site


class Hinges(Member):
    def place(self, site: Site) -> None:
        mesh = site.mesh
        for position, hinge in enumerate(site.case.hinge, 1):
            with site.messages.about(f"hinge[{position}].on"):
                sides = site.picker.edges(hinge.on)
                for wrong, cause in (
                    (mesh.twin[sides] < 0, "is on the boundary; a simple support is hinged itself"),
                    (site.supports.kind[sides] == Kind.CLAMPED, "is on a clamped wall"),
                ):
                    if wrong.any():
                        where = place(mesh.segments(sides[wrong])[0].mean(axis=0))
                        raise InputError(
                            f"a hinge joins two parts of the plate, but {where} {cause}."
                        )
            site.hinged[sides] = site.hinged[mesh.twin[sides]] = True
        if site.case.hinge:
            self.add(None, site.both_sides(np.flatnonzero(site.hinged)))

    def restrain(self, motions: Motions) -> None:
        (pieces,) = self.places
        across = motions.mesh.twin[motions.mesh.offsets[pieces.cell] + pieces.side]
        motions.join(pieces.cell, motions.mesh.cell_of[across], pieces.corners[:, 0])

    def attach(self, to: Attached) -> None:
        sides, modes = to.sides(self.places[0], forward=False), to.batches.trace_degree + 1
        starts = parallel.offsets(to.comm, len(sides))
        jumps = to.unknowns(np.full((starts[-1], modes), Measure.ANGLE))[starts[to.comm.rank] :]
        # The edges of a cell go in one term, since their jumps also act on each other.
        counts = np.bincount(to.mesh.cell_of[sides], minlength=to.mesh.cell_count)
        for number, positions, rows, side in to.in_batches(sides):
            batch = to.batches[number]
            A = forms.A(batch.cells, batch.material)
            index = batch.cells.normal_traces(side)
            to.jumps.append(Jump(number, rows, index, jumps[positions]))
            many = counts[to.mesh.cell_of[sides[positions]]]
            for count in np.unique(many):
                chosen = np.flatnonzero(many == count)
                chosen = chosen[np.argsort(rows[chosen], kind="stable")].reshape(-1, count)
                cells, size = rows[chosen[:, 0]], A.shape[1]
                both = np.hstack(
                    [
                        np.tile(np.arange(size), (len(cells), 1)),
                        index[chosen].reshape(len(cells), -1),
                    ]
                )
                matrix = A[cells[:, None, None], both[:, :, None], both[:, None]]
                matrix[:, :size, :size] = 0  # the plate has that part
                members = jumps[positions[chosen]].reshape(len(cells), -1)
                to.terms.append(Term(number, cells, matrix, None, np.arange(size), members))
