observe_sources = files('capture.c', 'filter.c', 'layers.c', 'notes.c', 'observers.c', 'trace.c')
libpcap = dependency('libpcap', include_type: 'system')
