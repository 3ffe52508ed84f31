"""An evaluation as one HTML page that needs no other file, no script and no network."""

from circledetect.evaluation.report.page import as_html

__all__ = ["as_html"]
