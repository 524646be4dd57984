"""Text for the user: results on standard output, progress and messages on standard error."""

import logging
import os
import sys
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from typing import Any, TextIO

from ..errors import ParhdgError
from ..progress import logger
from ..text import printable


def say(text: str) -> None:
    """Print a result. A reader that has gone, such as `head`, is no failure."""
    try:
        _write(sys.stdout, text)
    except BrokenPipeError:
        pass
    except OSError as error:
        raise ParhdgError(f"cannot write to standard output: {error.strerror}.") from None


def complain(kind: str, text: str) -> None:
    with suppress(OSError):
        _write(sys.stderr, f"parhdg: {kind}: {text}")


def table(rows: Sequence[Sequence[str]], align: str) -> list[str]:
    """Indented lines with the cells in columns. `align` has a < or a > for each column."""
    cells = [[printable(cell).replace("\n", "\\n") for cell in row] for row in rows]
    widths = [min(40, max(map(len, column))) for column in zip(*cells, strict=True)]
    layout = "".join(f"  {{:{side}{width}}}" for side, width in zip(align, widths, strict=False))
    return [layout.format(*row).rstrip() for row in cells]


def _write(stream: TextIO | None, text: str) -> None:
    _Spinner.pause()
    if stream is None:  # the shell closed it
        return
    try:
        stream.write(_encodable(stream, text) + "\n")
        stream.flush()
    except OSError:  # or Python would fail again as it exits, on what is left in the buffer
        with open(os.devnull, "w") as nowhere:
            os.dup2(nowhere.fileno(), stream.fileno())
        raise


def _encodable(stream: TextIO, text: str) -> str:
    encoding = stream.encoding or "utf-8"
    return printable(text).encode(encoding, "backslashreplace").decode(encoding)


class _Spinner:
    """The one live line of a terminal. Any other text ends it, and the next step restarts it."""

    _live: Any = None

    @classmethod
    def show(cls, text: str) -> None:
        from rich.console import Console
        from rich.live import Live
        from rich.spinner import Spinner
        from rich.text import Text

        if cls._live is None:
            cls._live = Live(console=Console(stderr=True), transient=True, redirect_stdout=False)
            cls._live.start()
        shape = "line" if cls._live.console.options.ascii_only else "dots"
        cls._live.update(Spinner(shape, Text(_encodable(sys.stderr, text))), refresh=True)

    @classmethod
    def pause(cls) -> None:
        live, cls._live = cls._live, None
        if live is not None:
            live.stop()


class _Progress(logging.Handler):
    def __init__(self) -> None:
        super().__init__()
        self._start = time.perf_counter()
        self._noticed: set[str] = set()
        self._live = bool(sys.stderr and sys.stderr.isatty() and os.environ.get("TERM") != "dumb")

    def emit(self, record: logging.LogRecord) -> None:
        text = record.getMessage()
        if record.levelno >= logging.WARNING:
            if text not in self._noticed:
                complain("note", text)
            self._noticed.add(text)
        elif self._live:
            _Spinner.show(text)
        else:
            with suppress(OSError):
                _write(sys.stderr, f"[{time.perf_counter() - self._start:6.1f} s] {text}")


@contextmanager
def showing_progress(quiet: bool) -> Iterator[None]:
    """Show what the package logs: each notice once, and unless `quiet` the progress."""
    handler, level = _Progress(), logger.level
    logger.addHandler(handler)
    logger.setLevel(logging.WARNING if quiet else logging.INFO)
    try:
        yield
    finally:
        _Spinner.pause()
        logger.removeHandler(handler)
        logger.setLevel(level)
