"""A router whose clocks the test puts forward, by libfaketime."""

import glob
import os


def start_with_clock(router, wall_only=False, **sections):
    """Returns a function that sets how many seconds ahead it is. That takes effect within one."""
    file = router.folder / "clock"

    def set_clock(seconds):
        file.with_suffix(".new").write_text(f"{seconds:+}\n")
        os.replace(file.with_suffix(".new"), file)

    set_clock(0)
    router.configure(**sections)
    (library,) = glob.glob("/usr/lib/*/faketime/libfaketimeMT.so.1")
    router.launch_with(library, FAKETIME_TIMESTAMP_FILE=file, FAKETIME_CACHE_DURATION=1,
                       FAKETIME_DONT_FAKE_MONOTONIC=int(wall_only))
    return set_clock
