"""Reading the values of flags. Their ranges are checked by the functions that take them."""

import argparse


def number(text: str) -> int | float:
    """Keeps a whole number exact, and lets 1e6 through."""
    for kind in (int, float):
        try:
            return kind(text)
        except ValueError:
            continue
    hint = "; separate values with spaces, and write decimals with a point" if "," in text else ""
    raise argparse.ArgumentTypeError(f"must be a number, not {text!r}{hint}")


def boolean(text: str) -> bool:
    if text.lower() not in ("true", "false"):
        raise argparse.ArgumentTypeError(f"must be true or false, not {text!r}")
    return text.lower() == "true"
