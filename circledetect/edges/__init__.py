"""The edge stage: a picture becomes a vector of edge pixels."""
