tap_sources = files('device.c', 'inbound.c', 'outbound.c', 'precedence.c')
