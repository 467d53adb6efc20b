subdir('snmp')
subdir('cli')
subdir('metrics')

mgmt_sources = files('errand.c', 'event_log.c', 'options.c', 'privileges.c', 'reload.c',
                     'service.c', 'state_dir.c', 'wall_clock.c')
mgmt_sources += files('machine/binding.c', 'machine/finding.c', 'machine/host_use.c',
                      'machine/survey.c', 'machine/survey_cpus.c', 'machine/survey_devices.c')
mgmt_needs = [cli, config, dataplane, libevent, metrics, snmp]

# All of pewterd but main().
mgmt = declare_dependency(
  link_with: static_library('mgmt', mgmt_sources, dependencies: mgmt_needs),
  dependencies: mgmt_needs)
