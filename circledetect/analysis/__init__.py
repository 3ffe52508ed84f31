"""Memory analysis: the candidates that a search kept become distinct circles."""
