"""Prints a benchmark's figures beside their targets, and notes those that miss."""

missed: list[str] = []


def show(what: str, value: float, unit: str, least: float = 0, most: float = 0) -> None:
    target = f"at least {least:,}" if least else f"at most {most:,}" if most else ""
    if value < least or 0 < most < value:
        missed.append(what)
        target += ": MISSED"
    print(f"{what:<80}{value:>12,.{0 if value >= 100 else 2}f} {unit:<7}{target}", flush=True)
