"""Local servers, the test run and the demo site. Not part of the package."""
