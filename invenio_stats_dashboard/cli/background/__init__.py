"""Long commands that go on after the terminal has closed."""
