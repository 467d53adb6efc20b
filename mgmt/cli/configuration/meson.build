client_sources += files('views.c')
server_sources += files('difference.c', 'reloads.c', 'show_config.c', 'transcript.c', 'unsaid.c')
cli_needs += [config, snmp]
