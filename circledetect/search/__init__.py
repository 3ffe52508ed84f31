"""The search stage: each method turns a landscape into a memory of candidate circles."""
