subdir('snmp')
subdir('cli')
subdir('metrics')

pewterd_sources = files('errand.c', 'event_log.c', 'main.c', 'options.c', 'privileges.c',
                        'reload.c', 'service.c', 'state_dir.c', 'wall_clock.c')
pewterd_sources += files('machine/binding.c', 'machine/finding.c', 'machine/host_use.c',
                         'machine/survey.c', 'machine/survey_cpus.c', 'machine/survey_devices.c')
pewterd_needs = [cli, config, dataplane, libevent, metrics, snmp]
