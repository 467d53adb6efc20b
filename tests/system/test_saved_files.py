"""Files as people save them read as the clean file does. test_config.py has those that cannot."""

import json
import re

PORTS = 'interfaces = ( # ports\n  { name = "eth0"; device = "eth0"; mpls = true;'
CLEAN = PORTS + """
    addresses = [ "2001:db8:a::1/64" ];
    neighbors = ( { address = "2001:db8:a::b"; mac = "02:00:00:ab:cd:ef"; } ); },
  { name = "lan"; parent = "eth0"; vlan = 10; description = "Z\u00fcrich\u2019s \u4e2d";
    flood_limit = 4000000000L; } );
labels = ( { label = 100; via = "2001:db8:a::b"; swap = [ 200, 201 ]; } );
"""
MEANING = {
    'interfaces["eth0"]': 'addresses = [ "2001:db8:a::1/64" ];',
    'interfaces["eth0"].neighbors["2001:db8:a::b"]': 'mac = "02:00:00:ab:cd:ef";',
    'interfaces["lan"]': 'ifindex = 2; parent = "eth0"; vlan = 10; '
                         'description = "Z\u00fcrich\u2019s \u4e2d"; flood_limit = 4000000000L;',
    "labels[100]": 'via = "2001:db8:a::b"; swap = [ 200, 201 ];',
}
MAC = "02:00:00:ab:cd:ef"

SAVED = {
    "clean": lambda text: text,
    "mark": lambda text: text.encode("utf-8-sig"),
    "two files joined": lambda text: text.replace("labels", "\ufefflabels").encode("utf-8-sig"),
    "crlf": lambda text: text.replace("\n", "\r\n"),
    "cr": lambda text: text.replace("\n", "\r"),
    "utf-16": lambda text: text.replace("\n", "\r\n").encode("utf-16"),
    "utf-16 unmarked": lambda text: text.encode("utf-16-be"),
    "utf-32": lambda text: text.encode("utf-32"),
    "no final newline": lambda text: text.rstrip(),
    "last line a comment": lambda text: text + "# no newline",
    "latin-1 comment": lambda text: text.encode() + b"# Z\xfcrich\n",
    "typographic quotes in a comment": lambda text: text + "# \u201cso\u201d\n",
    "no-break spaces": lambda text: text.replace(" = ", "\u00a0=\u202f").replace("  ", "\u00a0"),
    "round brackets": lambda text: text.replace("[ ", "( ").replace(" ]", " )"),
    "square brackets": lambda text: text.replace("(", "[").replace(")", "]"),
    "trailing commas": lambda text: text.replace(" ]", ", ]").replace("} )", "}, )"),
    "capital IPv6": lambda text: text.replace("db8:a::b", "DB8:A::B").replace("db8:a", "0DB8:A:0"),
    "capital MAC": lambda text: text.replace(MAC, MAC.upper()),
    "MAC with dashes": lambda text: text.replace(MAC, "02-00-00-AB-CD-EF"),
    "MAC with dots": lambda text: text.replace(MAC, "0200.00ab.cdef"),
    "no L": lambda text: text.replace("000L", "000"),
    "hexadecimal, no L": lambda text: text.replace("4000000000L", "0xEE6B2800"),
}


def test_each_means_what_the_clean_file_does_and_keeps_its_line_numbers(lab):
    pe = lab.router()
    lab.wire(pe, "eth0")
    pe.start(PORTS + " } );")
    saved_file = pe.folder / "saved.conf"

    def dry_run(content, **options):
        saved_file.write_bytes(content if isinstance(content, bytes) else content.encode())
        return pe.cli("--json", "reload", "--dry-run", **options)

    for is_included in False, True:
        pe.config_file.unlink()
        if is_included:
            pe.config_file.write_text('@include "saved.conf"', "utf-8-sig")
        else:
            pe.config_file.symlink_to(saved_file)
        for name, save in SAVED.items():
            rows = json.loads(dry_run(save(CLEAN)).stdout)
            assert {row["object"]: row["after"] for row in rows} == MEANING, name
            faulty = CLEAN + 'vrfs = ( { name = "Z\u00fc"; label = 5; } );'
            done = dry_run(save(faulty), check=False)
            assert re.search(r"\.conf:8: vrfs\[Z\u00fc\]\.label: expected", done.stderr), name
