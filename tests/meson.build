cmocka = dependency('cmocka', required: false)

# unit/NAME.c, and the top folder that it tests.
unit_tests = {
  'base': base,
  'bfd': dataplane,
  'bgp': signaling,
  'label_block': lsr,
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
  'offload': dataplane,
}

foreach name, tested : cmocka.found() ? unit_tests : {}
  test(name, executable('test_' + name, 'unit' / name + '.c',
                        c_args: '-DUNIT_FOLDER="@0@/unit"'.format(meson.current_source_dir()),
                        dependencies: [tested, cmocka], build_by_default: false),
       suite: 'unit', timeout: 120)
endforeach
