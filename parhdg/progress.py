"""Progress goes to the logger "parhdg" at level INFO, and notices at WARNING, on rank 0 alone."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager

from .parallel import Comm

logger = logging.getLogger("parhdg")
_speakers = [True]
_quiet: list[bool] = []


@contextmanager
def spoken_by_rank_0(comm: Comm) -> Iterator[None]:
    _speakers.append(comm.rank == 0)
    try:
        yield
    finally:
        _speakers.pop()


@contextmanager
def silenced() -> Iterator[None]:
    """No progress from the steps of an iteration. Notices still pass."""
    _quiet.append(True)
    try:
        yield
    finally:
        _quiet.pop()


def report(text: str) -> None:
    if _speakers[-1] and not _quiet:
        logger.info(text)


def notice(text: str) -> None:
    """Something that the user should see even without asking for progress."""
    if _speakers[-1]:
        logger.warning(text)
