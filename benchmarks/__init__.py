"""Builds the reference workload on real servers, and times the package on it."""
