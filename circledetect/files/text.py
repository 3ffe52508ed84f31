"""Users' text on its way to a terminal or a figure."""


def printable(text: str) -> str:
    r"""Spell out line breaks, terminal escapes and undecodable bytes.

    >>> print(printable("café\n\x1b[2J.png"))
    café\n\x1b[2J.png
    """
    return "".join(letter if letter.isprintable() else ascii(letter)[1:-1] for letter in text)
