"""Run the detector over many files: on all cores or a cluster, in order, and resumably."""
