# Each is targets/NAME.c, and is listed in fuzz.h too.
target_sources = []
foreach name : ['forward', 'host', 'bfd', 'psc', 'echo', 'ping', 'ldp', 'bgp', 'netlink', 'snmp',
                'rows', 'control', 'config']
  target_sources += 'targets' / name + '.c'
endforeach

# The functions whose place the targets take; see WRAP in fuzz.h.
wrapped = [
  'clock_gettime', 'fdatasync', 'fsync', 'host_receive', 'mnl_socket_recvfrom',
  'port_newly_missed', 'prober_send',
  'random_seed', 'recvmsg', 'sendmsg', 'text_file_read', 'transmit_padded', 'workers_start',
]

fuzz_args = ['-DFUZZ_FOLDER="@0@"'.format(meson.current_source_dir())]
fuzz_link_args = ['-fsanitize=fuzzer']
foreach name : wrapped
  fuzz_link_args += '-Wl,--wrap=' + name
endforeach

# Only pewter's own code guides the search.
if get_option('fuzz')
  fuzz_args += '-fno-sanitize=fuzzer-no-link'
endif

# Any other build knows it only so that clang-tidy finds its flags.
executable('fuzz',
  'client.c', 'frames.c', 'main.c', 'manager.c', 'peers.c', 'router.c', 'sandbox.c', 'streams.c',
  target_sources,
  c_args: fuzz_args, link_args: fuzz_link_args, dependencies: mgmt,
  build_by_default: get_option('fuzz'))
