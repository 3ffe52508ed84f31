"""A progress bar on standard error, shown only on a terminal."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager


@contextmanager
def progress_bar(
    total: int | None, unit: str = "images", *, show: bool = True
) -> Iterator[Callable[[], None]]:
    """Yield a function to call once for each step done. `total` is None if it is not known."""
    if not show or total in (0, 1) or not sys.stderr.isatty():
        yield lambda: None
        return

    from rich import progress
    from rich.console import Console

    with progress.Progress(
        progress.BarColumn(),
        progress.MofNCompleteColumn(),
        progress.TextColumn(unit, markup=False),
        progress.TimeElapsedColumn(),
        progress.TimeRemainingColumn(),
        console=Console(stderr=True, markup=False, emoji=False, highlight=False, soft_wrap=True),
        transient=True,
        redirect_stdout=sys.stdout.isatty(),  # Results then scroll past above the bar.
        refresh_per_second=4,
    ) as bar:
        task = bar.add_task(unit, total=total)
        yield lambda: bar.advance(task)
