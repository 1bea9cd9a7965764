"""Follows the advice in the readers' errors."""

import ast
import re

import balcross as bc


def parsed(arguments):
    return {key.arg: key.value.value for key in ast.parse(f"f({arguments})").body[0].value.keywords}


def advice(error):
    return [parsed(found) for found in re.findall(r"\(((?:\w+=(?:'\w+'|\d+)(?:, )?)+)\)", str(error))]


def readings(path, **given):
    """What the file reads as, or else what each piece of advice in the error gives, which is what it says."""
    try:
        return [bc.read_functions(path, **given)]
    except ValueError as error:
        offers = re.findall(r"([0-9,]+) functions? of ([0-9]+)([^;]*)", str(error))
    found = []
    for many, n, offer in offers:
        for arguments in advice(offer):
            found.append(functions := bc.read_functions(path, **given, **arguments))
            assert (f"{len(functions):,}", str(min(f.n for f in functions))) == (many, n), arguments
    return found
