"""The formats in which circles are written, one module each. docs/formats.md specifies them."""
