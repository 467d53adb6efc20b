cmocka = dependency('cmocka', required: false)

# Sends the calls that allocate through unit/allocations.c.
failing = declare_dependency(link_args: '-Wl,--wrap=' + ',--wrap='.join(
  'malloc', 'calloc', 'realloc', 'reallocarray', 'strdup', 'open_memstream', 'pages_map',
  'pool_alloc', 'pool_take', 'pool_take_now'))

# unit/NAME.c, and the top folder that it tests.
unit_tests = {
  'base': base,
  'bfd': dataplane,
  'bgp': signaling,
  'bgp_limits': signaling,
  'label_block': lsr,
  'ldp': signaling,
  'mac_table': fdb,
  'pipeline': config,
  'psc': oam,
  'pw_history': fdb,
  'routing': vrf,
  'tunnels': vrf,
  'host': dataplane,
  'echo': oam,
  'config_load': config,
  'config_state': config,
  'snmp_engine': snmp,
  'snmp_sets': snmp,
  'allocations': [snmp, failing],
  'offload': dataplane,
  'kernel': signaling,
}

foreach name, tested : cmocka.found() ? unit_tests : {}
  test(name, executable('test_' + name, 'unit' / name + '.c',
                        c_args: '-DUNIT_FOLDER="@0@/unit"'.format(meson.current_source_dir()),
                        dependencies: [tested, cmocka], build_by_default: false),
       suite: 'unit', timeout: 300)
endforeach

# ThreadSanitizer needs its own build of what it watches, and goes with no other sanitizer. Before
# GCC 13 it also needs addresses that are not random.
if cmocka.found() and get_option('b_sanitize') == 'none' and cc.has_link_argument('-fsanitize=thread')
  test('threads', find_program('setarch'), suite: 'unit', timeout: 120, args: [
    '-R', executable('test_threads', 'unit/threads.c', base_sources, net_sources, '../fdb/mac_table.c',
                     c_args: ['-fsanitize=thread', '-O1', '-g1'], link_args: '-fsanitize=thread',
                     include_directories: root, dependencies: [base_needs, cmocka],
                     build_by_default: false)])
endif

# Preloaded by system/test_faults.py.
shared_module('hoarder', 'system/hoarder.c', include_directories: root, dependencies: [dpdk, threads])

subdir('fuzz')
