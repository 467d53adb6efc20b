host_sources = files(
  'announce.c', 'arp.c', 'channel.c', 'datagram.c', 'host.c', 'icmp_error.c', 'local.c', 'mld.c', 'nd.c',
  'own.c', 'reassembly.c', 'resolver.c', 'send.c', 'waiting.c',
  'echo.c', 'probe.c', 'probe_echo.c', 'probe_icmp.c',
)
