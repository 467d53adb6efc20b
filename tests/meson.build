cmocka = dependency('cmocka', required: false)

# unit/NAME.c, and the top folder that it tests.
unit_tests = {
  'config_load': config,
  'config_state': config,
}

foreach name, tested : cmocka.found() ? unit_tests : {}
  test(name, executable('test_' + name, 'unit' / name + '.c',
                        dependencies: [tested, cmocka], build_by_default: false),
       suite: 'unit', timeout: 120)
endforeach
