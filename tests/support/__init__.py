"""The test site, its driver and the brute-force model."""
