"""The table of ratios that `make bench` prints."""

import pytest

ROWS = pytest.StashKey[list]()


@pytest.fixture
def record(request):
    """Adds a row to the table."""

    def add(case, ratio, of, target):
        request.config.stash.setdefault(ROWS, []).append((case, f"{ratio:.3g} {of}", target))

    return add


def pytest_terminal_summary(terminalreporter, config):
    for row in config.stash.get(ROWS, []):
        terminalreporter.write_line("| " + " | ".join(row) + " |")
