"""COUNTER reports: the dataset report of ``rd1``, and Release 5.1's PR and IR."""
