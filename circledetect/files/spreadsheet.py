"""Keep a name in a CSV cell from being run as a formula by a spreadsheet."""

_GUARD = "'"
_FORMULA_STARTS = ("=", "+", "-", "@", "\uff1d", "\uff0b", "\uff0d", "\uff20")
_CONTROL_STARTS = ("\t", "\r", "\n")


def _needs_guard(name: str) -> bool:
    # A name that looks guarded is guarded again, so that from_text is exact.
    bare = name.lstrip(_GUARD)
    if bare == "-":  # Standard input's name; a lone minus is no formula.
        return False
    return bare.startswith(_CONTROL_STARTS) or bare.lstrip().startswith(_FORMULA_STARTS)


def as_text(name: str) -> str:
    """Put an apostrophe before a name that starts like a formula.

    >>> as_text("=1+1.png"), as_text("coins.png")
    ("'=1+1.png", 'coins.png')
    """
    return _GUARD + name if _needs_guard(name) else name


def from_text(cell: str) -> str:
    """Undo as_text.

    >>> from_text("'=1+1.png"), from_text("'tis.png")
    ('=1+1.png', "'tis.png")
    """
    return cell.removeprefix(_GUARD) if _needs_guard(cell) else cell
