"""Python values as libconfig text, for configurations that a test computes."""

import re


def value(item):
    if isinstance(item, bool):
        return str(item).lower()
    if isinstance(item, int):
        return str(item) if item < 2**31 else f"{item}L"
    if isinstance(item, str):
        return '"' + re.sub(r'["\\\x00-\x1f]', lambda m: f"\\x{ord(m[0]):02x}", item) + '"'
    if isinstance(item, dict):
        return "{ " + settings(item, " ") + "}"
    if all(isinstance(element, dict) for element in item):
        return "(" + ",".join(f"\n  {value(element)}" for element in item) + " )"
    return "[ " + ", ".join(map(value, item)) + " ]"


def settings(group, end="\n"):
    """A dict's items as settings. Those that are None or an empty list are left out."""
    return "".join(f"{name} = {value(item)};{end}"
                   for name, item in group.items() if item not in (None, []))
