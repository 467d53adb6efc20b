client_sources += files('capture_view.c', 'expression.c', 'pcapng.c', 'trace_view.c')
client_needs += libpcap

server_sources += files(
  'capture_source.c', 'phrase.c', 'selection.c', 'steps.c', 'summary.c', 'trace_source.c')
cli_needs += libpcap
