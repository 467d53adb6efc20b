subdir('cli')
subdir('metrics')
subdir('snmp')

pewterd_sources = files('errand.c', 'event_log.c', 'main.c', 'options.c', 'reload.c', 'state_dir.c')
pewterd_needs = [cli, config, dataplane, libevent, metrics, snmp]
