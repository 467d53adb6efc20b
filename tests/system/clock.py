"""A router whose clocks the test puts forward, by libfaketime."""

import glob
import os


def start_with_clock(router, **sections):
    """Returns a function that sets how many seconds ahead it is. That takes effect within one."""
    file = router.folder / "clock"

    def set_clock(seconds):
        file.with_suffix(".new").write_text(f"+{seconds}\n")
        os.replace(file.with_suffix(".new"), file)

    set_clock(0)
    router.configure(**sections)
    (library,) = glob.glob("/usr/lib/*/faketime/libfaketimeMT.so.1")
    router.launch("env", f"LD_PRELOAD={library}", f"FAKETIME_TIMESTAMP_FILE={file}",
                  "FAKETIME_CACHE_DURATION=1",
                  f"ASAN_OPTIONS={os.environ.get('ASAN_OPTIONS', '')}:verify_asan_link_order=0")
    router.wait_log(r"\bready\b")
    return set_clock
